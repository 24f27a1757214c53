"""One budget in every family that has a regional subsidy."""

import csv
import io

import pytest

import sortscape
from sortscape import Runner, SolveError
from sortscape.analysis.across_families import across_families, takes_part
from sortscape.core.abilities import SubsidisesRegions
from sortscape.core.model import required
from sortscape.report.exhibits.across_families import across_csv, across_panel, across_warnings
from tests.support.internals import inside

NAMES = "west-germany", "canada", "france", "germany-directed-search"


@pytest.fixture(scope="module")
def trials():
    return across_families(list(map(sortscape.load_model, NAMES)), 0.2, Runner())


def test_each_model_spends_the_budget_on_its_lowest_paid_places(trials):
    assert not takes_part(sortscape.load_model("denmark"))
    for trial in trials:
        table = sortscape.compare(trial.model, [trial.result.scenario]).table("outcomes")
        table = table.set_index("outcome")
        spent = table.loc["spending", "scenario"] / table.loc["output_per_resident", "baseline"]
        assert spent == pytest.approx(0.002, rel=1e-3)
        places = trial.result.table("places")
        pay = places[
            places["measure"] == required(trial.model, SubsidisesRegions).regional_subsidy.pay
        ]
        assert pay["treated"].tolist() == trial.treated.tolist()
        assert pay[pay["treated"]]["baseline"].max() < pay[~pay["treated"]]["baseline"].min()
        assert 0.2 < trial.treated_share() < 0.3


def test_the_effects_are_those_of_each_family_s_own_tables(trials):
    ladder, _, posting, _ = trials
    assert ladder.result.scenario.levers["financing"] == "everyone"
    low, *_, high = (
        100 * inside(ladder.result).birth_value_change / inside(ladder.result).before.output
    )
    assert [ladder.effects()[name] for name in ("low", "high")] == pytest.approx([low, high])
    born = ladder.treated_share("birth_value")
    assert born == pytest.approx(inside(ladder.model).parameters.birth_share[:, 0].sum())
    rent = inside(ladder.result).after.rent[0] / inside(ladder.result).before.rent[0]
    assert ladder.effects()["rent"] == pytest.approx(100 * (rent - 1))
    found, share = posting.effects(), posting.treated_share()
    assert share * found["treated"] + (1 - share) * found["untreated"] == pytest.approx(
        found["mean"]
    )
    assert (
        found["mean"] == pytest.approx(100 * inside(posting.result).mean_gain)
        and "low" not in found
    )


def test_verdicts_follow_the_signs_and_a_failure_is_left_out_by_name(trials):
    table = across_panel(trials).tables[0].data
    for _, row in table.iterrows():
        signs = {cell[0] for cell in row.iloc[1:-1]} - {"–"}
        assert (row["Verdict"] == "Disagree") == (len(signs) > 1)
    assert {"All agree: gain", "2 of 4 agree: lose", "Disagree"} <= set(table["Verdict"])
    assert "high-wage" not in across_panel(trials).finding
    (failed,) = across_families([trials[3].model], 500, Runner())
    assert isinstance(failed.result, SolveError)
    both = [failed, trials[1]]
    assert next(across_warnings(both)).startswith("West Germany, directed search is left out")
    assert set(across_panel(both).tables[0].data["Verdict"]) == {"Too few"}
    rows = list(csv.DictReader(io.StringIO(across_csv(both, 0.2).decode("utf-8-sig"))))
    assert {row["family"] for row in rows} == {"monopsony"}
