"""The numbers that are reported of a solution: study measures, tables and moments."""
