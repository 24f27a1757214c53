"""Headlines and tables as plain HTML, in which all text is escaped.

Streamlit's own elements parse Markdown in every cell at every move of a slider, and its headline
makes the browser load a second library of charts.
"""

from collections.abc import Iterable
from html import escape

import pandas as pd

from sortscape.dashboard.exhibits import Headline
from sortscape.dashboard.ranges import range_line


def headlines_html(headlines: Iterable[Headline], awaits_ranges: bool) -> str:
    cards = "".join(_card(headline, awaits_ranges) for headline in headlines)
    return f'<div class="headlines">{cards}</div>'


def _card(headline: Headline, awaits_ranges: bool) -> str:
    lines = [
        f'<p class="label">{escape(headline.label)} {_help(headline)}</p>',
        f'<p class="value">{escape(headline.value)}</p>',
        f'<p class="detail">{escape(headline.detail)}</p>',
    ]
    if headline.range or awaits_ranges:
        look = "range uncertain" if headline.uncertain else "range"
        lines.append(f'<p class="{look}">{escape(range_line(headline) or "Range: …")}</p>')
    return f'<div class="headline">{"".join(lines)}</div>'


def _help(headline: Headline) -> str:
    """Return a question mark. The style sheet shows its text under the pointer or the focus."""
    if not headline.help:
        return ""
    words = escape(headline.help)
    return f'<span class="help" role="note" tabindex="0" aria-label="{words}"></span>'


def table_html(table: pd.DataFrame) -> str:
    head = _row("th", table.columns)
    body = "".join(_row("td", cells) for cells in table.to_numpy())
    return f'<table class="plain-table"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _row(tag: str, texts: Iterable[str]) -> str:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    return f"<tr>{cells}</tr>"
