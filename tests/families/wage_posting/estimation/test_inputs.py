"""The tables of employers and cities that the estimator reads, and those that it refuses."""

import pytest
from numpy.testing import assert_allclose

import sortscape
from sortscape import InputError, Spells
from sortscape.cli import main
from tests.support.internals import inside


def test_the_command_reads_cities_from_a_second_table(three_towns, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = sortscape.simulate(three_towns, 50_000)
    firms = table[["location", "wage", "size"]].rename(columns={"size": "staff"})
    firms.to_csv("firms.csv", index=False)
    cities = table.drop(columns=["wage", "size"]).drop_duplicates()
    cities.to_csv("cities.csv", sep=";", decimal=",", index=False)
    with (tmp_path / "cities.csv").open("a") as file:
        file.write(";;;;;;\n" * 2)  # as a spreadsheet may leave them

    command = (
        "estimate firms.csv --family wage-posting --locations cities.csv --column size=staff "
        "-o m.json --elasticity pareto_shape=14 --elasticity firm_mobility=1"
    )
    assert main(command.split()) == 0
    assert "do not tell the matching elasticity" in capsys.readouterr().out
    estimated = inside(sortscape.load_model("m.json"))
    assert_allclose(estimated.baseline.rent, inside(three_towns).baseline.rent, rtol=1e-6)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.drop(columns="rent"), "known to hold the rent"),
        (lambda table: table.assign(job_finding_rate=21), "job_finding_rate"),
        (lambda table: table.assign(job_switching_rate=0.9), "does not fit"),
        (lambda table: table.assign(wage=table["wage"].round(-1)), "exactly the same"),
        (lambda table: table.assign(rent=table["wage"]), "has no rent, or several"),
        (lambda table: table.assign(size=table["size"].mask(table.index == 4)), "data row 5"),
        (lambda table: table.iloc[::20], "each city needs 200"),
        (lambda table: Spells(table, locations=table.query("location != 'B'")), "'B' has no"),
    ],
)
def test_a_faulty_table_is_refused_with_a_remedy(three_towns, spoil, message):
    table = sortscape.simulate(three_towns, 20_000)
    with pytest.raises(InputError, match=message):
        sortscape.estimate(spoil(table), family="wage-posting", like=three_towns)
