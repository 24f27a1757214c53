"""Reads a report's document without a browser."""

from sortscape.report.text import panel_text


def words_of(document):
    """Return the findings, tables and notes of all its sections."""
    return " ".join(panel_text(section.panel) for section in document.sections)
