"""A document as one HTML file that needs no network."""

import base64
import json
from contextlib import suppress
from pathlib import Path

from sortscape._version import __version__
from sortscape.core.model import Model
from sortscape.core.scenario import Scenario
from sortscape.core.views import Chart, Table
from sortscape.errors import InputError
from sortscape.files.library import file_stem
from sortscape.files.links import make_link
from sortscape.files.scenario_file import scenario_text
from sortscape.report.document import Document
from sortscape.report.figures import draw
from sortscape.report.place_figures import is_wide
from sortscape.report.sheets import chart_csv, chart_file_name

_WIDTH, _HEIGHT = 680, 215  # pixels; the width is that of the text on A4


def _data_address(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _printed(model: Model, scenario: Scenario) -> str:
    """The file if it is short. A long line would break when copied from paper, unlike a link."""
    lines = list(filter(None, scenario_text(scenario).splitlines()))
    if len(lines) > 12 or max(map(len, lines)) > 58:
        with suppress(InputError):  # too large for a link
            return f'# {scenario.name}\nsortscape open "{make_link(model, scenario)}"'
    return "\n".join(lines)


def _size(chart: Chart) -> tuple[int, int]:
    if chart.kind == "tornado":
        return _WIDTH, 90 + 30 * len(chart.data)
    if is_wide(chart):
        return _WIDTH, _HEIGHT + 45
    if chart.kind in ("map", "ranking"):
        return _WIDTH // 2 - 6, _HEIGHT + (105 if len(chart.data) > 8 else 0)
    if chart.kind == "surface":
        return _WIDTH // 2 - 6, _HEIGHT + 60
    long_legend = sum(len(str(name)) + 6 for name in chart.data.columns) > 45
    return _WIDTH if chart.kind == "curves" or long_legend else _WIDTH // 2 - 6, _HEIGHT


def html_page(document: Document) -> bytes:
    import jinja2
    from plotly.offline import get_plotlyjs

    numbers = {id(chart): number for number, chart in enumerate(document.charts, 1)}

    def picture(chart: Chart) -> dict[str, object]:
        figure = json.loads(draw(chart).to_json(validate=False))
        (width, height), layout = _size(chart), figure["layout"]
        # It is drawn larger and scaled down, so that its text suits the page.
        layout |= {"width": width / 0.75, "height": height / 0.75}
        layout["title"]["x"] = 0
        layout["font"] |= {"family": "system-ui, sans-serif", "color": "#1f2933"}
        data = chart_csv(chart, document.model, document.subject, document.warnings)
        return {
            "figure": figure,
            "width": width,
            "height": height,
            "csv": _data_address(data, "text/csv"),
            "file": chart_file_name(chart, numbers[id(chart)]),
        }

    def is_prose(table: Table) -> bool:
        return bool(table.data.iloc[:, 1:].map(len).to_numpy().max(initial=0) > 60)

    files = [
        {
            "name": f"{number}-{file_stem(scenario.name or 'scenario')}.toml",
            "text": _printed(document.model, scenario),
            "address": _data_address(scenario_text(scenario).encode(), "application/toml"),
        }
        for number, scenario in enumerate(document.scenarios, 1)
    ]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(
        document=document,
        model=document.model,
        version=__version__,
        picture=picture,
        is_prose=is_prose,
        files=files,
        plotly=get_plotlyjs(),
    ).encode()
