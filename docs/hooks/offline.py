"""Makes the built folder stand alone: it needs no server, no network and no repository."""

import json
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_LINK_OUT_OF_DOCS = re.compile(r"\]\(\.\./\.\./([^)#]+)\)")
#: The theme searches in a worker, which a browser will not start from a file:// address.
_SEARCH_WORKER = """\
const searchWorkerSource = %s;
window.Worker = class extends Worker {
  constructor() {
    super(URL.createObjectURL(new Blob([searchWorkerSource], { type: "text/javascript" })));
  }
};
"""


def on_files(files: Files, config: MkDocsConfig) -> None:
    workers = (file for file in files if re.search(r"workers/search\..*\.js$", file.src_uri))
    script = _SEARCH_WORKER % json.dumps(next(workers).content_string)
    files.append(File.generated(config, config.extra["polyfills"][0], content=script))

    repository = Path(config.docs_dir).parent
    texts = (page.content_string for page in files.documentation_pages())
    for path in set(_LINK_OUT_OF_DOCS.findall("\n".join(texts))):
        source = repository / path
        if source.is_file():  # otherwise MkDocs reports the link
            files.append(File.generated(config, _copy_of(path), abs_src_path=str(source)))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point each link to a file of the repository at the site's own copy."""
    folder = posixpath.dirname(page.file.src_uri)
    return _LINK_OUT_OF_DOCS.sub(
        lambda link: f"]({posixpath.relpath(_copy_of(link[1]), folder)})", markdown
    )


def _copy_of(path: str) -> str:
    return f"source/{path}.txt"
