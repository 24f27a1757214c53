"""Reads a report's document without a browser."""

from sortscape.report.text import exhibit_text


def words_of(document):
    """Return the findings, tables and notes of all its sections."""
    return " ".join(exhibit_text(section.exhibit) for section in document.sections)
