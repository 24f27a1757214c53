"""Wording and charts as plain data, from which a family builds its views."""
