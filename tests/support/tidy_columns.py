"""Reads one measure from a tidy table."""


def column(table, measure, name="scenario"):
    """Return the measure's numbers in the named column, in the order of its rows."""
    return table.loc[table["measure"] == measure, name].to_numpy()
