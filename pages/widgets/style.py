"""The icon, the style sheet, and text that must stay text."""

import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from urllib.parse import quote

import streamlit as st

ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path fill="#8E99A4" d="M1 9h4v6H1z"/><path fill="#E69F00" d="M6 5h4v10H6z"/>'
    '<path fill="#1B7FC4" d="M11 1h4v14h-4z"/></svg>'
)
_RULES = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
_CSS = f'<style>:root {{ --icon: url("data:image/svg+xml,{quote(ICON)}"); }} {_RULES}</style>'

#: The first part of each link, emoji or arrow that Markdown would find.
_START_OF_SHORTHAND = re.compile(r"(:(?=\S)|@|(?i:www)(?=\.)|-(?=[->])|<(?=[-=])|[>~](?==))")
_INVISIBLE_JOINER = "\u2060"
_MARKUP = re.compile(r"([\\`*_\[\]<>#$~|&])")
_LIST_MARKER = re.compile(r"^(\d*)([-+.)])(?=\s|$)")


def apply() -> None:
    st.html(_CSS)


def literal(text: str) -> str:
    """Return Markdown that reads as `text`: no formatting, formulas, images, links or emoji."""
    # Links, emoji and arrows are found after escapes are resolved, so they must be split instead.
    text = _START_OF_SHORTHAND.sub(rf"\1{_INVISIBLE_JOINER}", text)
    # No more than needed is escaped, because screen readers get a widget's label as it is written.
    text = _MARKUP.sub(r"\\\1", text.strip())
    return _LIST_MARKER.sub(r"\1\\\2", text)


def bullets(texts: Iterable[str]) -> str:
    """Return a Markdown list of plain texts."""
    return "\n".join(f"- {literal(text)}" for text in texts)


def show_small_print(summary: str, control: str, details: Iterable[str], above: str = "") -> None:
    """Show a line of plain text, whose `control` opens the `details` without a new run."""
    first_line = f"<p><b>{escape(above)}</b></p>" if above else ""
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in details)
    st.html(
        f'<div class="small-print">{first_line}<details><summary>{escape(summary)} '
        f"<span>{escape(control)}</span></summary>{paragraphs}</details></div>"
    )


def show_finding(text: str) -> None:
    """Show a page's main sentence, in larger type."""
    st.container(key="finding").markdown(literal(text))


def show_error(error: Exception | str) -> None:
    st.error(literal(str(error)))
