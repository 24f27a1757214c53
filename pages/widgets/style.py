"""The icon, the few styles that the theme cannot set, and text that must stay text."""

import re

import streamlit as st

ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path fill="#8E99A4" d="M1 9h4v6H1z"/><path fill="#E69F00" d="M6 5h4v10H6z"/>'
    '<path fill="#1B7FC4" d="M11 1h4v14h-4z"/></svg>'
)
_CSS = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem 2.5rem 2rem; max-width: 1500px; }
[data-testid="stMainBlockContainer"] h1 { padding: 0; }
[data-testid="stSidebarHeader"] { height: 2.2rem; margin-bottom: 0; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.6rem; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
[data-testid="stColumn"]:has(.stPlotlyChart) { min-width: min(380px, 100%); }
[data-testid="stColumn"]:has([data-testid="stMetric"]) { min-width: 200px; }
[data-testid="stMetric"] :is(p, div) { white-space: normal; }
.st-key-finding p { font-size: 1.25rem; line-height: 1.45; }
</style>"""


def apply() -> None:
    st.html(_CSS)


def literal(text: str) -> str:
    """Markdown that reads as `text`: no formatting, formulas, images, links or emoji."""
    # Links, emoji and arrows are found after escapes are resolved: an invisible joiner splits them.
    text = re.sub(r"(:(?=\S)|@|(?i:www)(?=\.)|-(?=[->])|<(?=[-=])|[>~](?==))", "\\1\u2060", text)
    # No more than needed is escaped, because screen readers get a widget's label as it is written.
    text = re.sub(r"([\\`*_\[\]<>#$~|&])", r"\\\1", text.strip())
    return re.sub(r"^(\d*)([-+.)])(?=\s|$)", r"\1\\\2", text)
