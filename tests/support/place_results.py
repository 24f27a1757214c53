"""Reading results by place."""


def by_place(equilibrium, measure, column="baseline"):
    """Return one measure of the table "places"."""
    table = equilibrium.table("places")
    return table.loc[table["measure"] == measure, column].to_numpy()
