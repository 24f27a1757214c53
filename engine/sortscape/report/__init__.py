"""Figures and text, shared by the pages, the command line and notebooks."""
