"""Users' tables. They may be confidential, so no message quotes a cell.

A column's position counts from 0 in the code, and from 1 for users.
"""
