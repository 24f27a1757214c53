"""Puts each family's equations into its page, and turns all LaTeX into MathML.

Browsers draw MathML themselves, so the site needs no script and no font for it.
"""

import logging
import re
from html import escape

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.inlinepatterns import InlineProcessor
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.pages import Page

from sortscape.core.registry import family_class, family_names

_LOG = logging.getLogger("mkdocs.hooks.equations")
_DISPLAYED = r"(?<!\\)\$\$(.+?)\$\$"
#: A sign of money stays. Those of LaTeX have no space inside them, and no letter or digit outside.
_OPENING = r"(?<![\w\\$])\$(?![\s,.;:)/])"
_CLOSING = r"(?<![\s\\])\$(?![\w$])"
_AMOUNT_AND_WORD = r"[\d,.]+\s+[a-z]{2}"
_INLINE = rf"{_OPENING}(?!{_AMOUNT_AND_WORD})([^$]+?){_CLOSING}"
_TAG = re.compile(r"\\tag\{(\w+)\}")
#: A line that holds only this link gives way to the equations.
_LINK_TO_SOURCE = re.compile(r"^\[The equations\]\([./\w]+/equations\.md\)$", re.MULTILINE)
#: Markdown reads code in backticks at 190, and would take out backslashes at 180.
_PRIORITY = 185


def mathml(latex: str, displayed: bool) -> str:
    """Return an equation as HTML. A displayed one has its number beside it."""
    tag = _TAG.search(latex)
    # A prime is raised already. As a superscript it would be too small to see in most fonts.
    formula = _TAG.sub("", latex).replace("'", "′")
    markup = convert(formula, display="block" if displayed else "inline")
    markup = markup.replace("<mi>log</mi>", '<mo lspace="0.1em" rspace="0.17em">log</mo>')
    if unknown := re.search(r"\\[a-zA-Z]+", markup):
        _LOG.warning("latex2mathml does not know %s in: %s", unknown[0], latex)
    if not displayed:
        return markup
    number = f'<span class="number">({escape(tag[1])})</span>' if tag else ""
    return f'<span class="equation"><span class="formula">{markup}</span>{number}</span>'


class _Equation(InlineProcessor):
    def handleMatch(self, match: re.Match[str], data: str) -> tuple[str, int, int]:
        markup = mathml(match[1], displayed=self.pattern == _DISPLAYED)
        return self.md.htmlStash.store(markup), match.start(), match.end()


class Equations(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.inlinePatterns.register(_Equation(_DISPLAYED, md), "displayed-latex", _PRIORITY + 1)
        md.inlinePatterns.register(_Equation(_INLINE, md), "inline-latex", _PRIORITY)
        md.ESCAPED_CHARS.append("$")


def on_config(config: MkDocsConfig) -> None:
    config.markdown_extensions.append(Equations())


@event_priority(10)  # before offline.py copies the files that links lead to
def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    for name in family_names():
        if page.file.src_uri == f"models/{name}.md":
            return family_class(name).about.equations.join(_LINK_TO_SOURCE.split(markdown))
    return markdown
