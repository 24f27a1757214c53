"""Users' tables. They may be confidential, so no message quotes a cell."""
