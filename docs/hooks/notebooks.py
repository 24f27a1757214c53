"""Runs each notebook, and makes a page of it with its outputs. A cell that fails ends the build."""

import json
import os
import re
import tempfile
from html import escape
from pathlib import Path

import nbformat
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from nbclient import NotebookClient
from plotly.offline import get_plotlyjs

_FIGURE = "application/vnd.plotly.v1+json"
_LINK_TO_NOTEBOOK = re.compile(r"(\]\([^):]+)\.ipynb\)")
#: In seconds. The first cells may have to compile the engine.
_LONGEST_CELL = 900
_DRAW_FIGURES = """\
<script src="../assets/plotly.min.js"></script>
<script>
for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.dataset.figure);
  Plotly.newPlot(plot, data, layout, { displayModeBar: false, responsive: true });
}
</script>"""


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.append(File.generated(config, "assets/plotly.min.js", content=get_plotlyjs()))
    for path in sorted(Path(config.docs_dir, "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        if config.extra["run_notebooks"]:
            _run(notebook)
        text = _page(notebook, path.name)
        files.append(File.generated(config, f"notebooks/{path.stem}.md", content=text))


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point each link to a notebook at its page."""
    return _LINK_TO_NOTEBOOK.sub(r"\1.md)", markdown)


def _run(notebook: nbformat.NotebookNode) -> None:
    """Run it in an empty folder, and with an empty library."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"SORTSCAPE_DATA": folder, "PLOTLY_RENDERER": "plotly_mimetype"}
        NotebookClient(notebook, timeout=_LONGEST_CELL).execute(cwd=folder, env=environment)


def _page(notebook: nbformat.NotebookNode, file_name: str) -> str:
    blocks = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
        else:
            blocks.append(f"```python\n{cell.source}\n```")
            blocks += [f'<div class="output">{_html(output)}</div>' for output in cell.outputs]
    blocks.insert(1, f'<a href="{file_name}" download>Download this notebook</a>')
    return "\n\n".join([*blocks, _DRAW_FIGURES])


def _html(output: nbformat.NotebookNode) -> str:
    if output.output_type == "stream":
        return f"<pre>{escape(output.text)}</pre>"
    if _FIGURE in output.data:
        return f'<div class="plot" data-figure="{escape(json.dumps(output.data[_FIGURE]))}"></div>'
    if "text/html" in output.data:
        return str(output.data["text/html"])
    return f"<pre>{escape(output.data['text/plain'])}</pre>"
