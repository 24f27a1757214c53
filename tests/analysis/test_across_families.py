"""One budget in every family that has a regional subsidy."""

import csv
import io

import pytest

import sortscape
from sortscape import Runner, SolveError
from sortscape.analysis.across_families import across_families, takes_part
from sortscape.report.exhibits.across_families import across_csv, across_exhibit, across_warnings
from tests.support.internals import inside

NAMES = ("west-germany", "canada", "france", "germany-directed-search")


@pytest.fixture(scope="module")
def trials():
    models = [sortscape.load_model(name) for name in NAMES]
    return dict(zip(NAMES, across_families(models, 0.2, Runner()), strict=True))


def test_a_family_without_a_regional_subsidy_takes_no_part():
    assert not takes_part(sortscape.load_model("denmark"))


def test_each_model_spends_the_budget_on_its_lowest_paid_places(trials):
    for trial in trials.values():
        comparison = sortscape.compare(trial.model, [trial.result.scenario])
        outcomes = comparison.table("outcomes").set_index("outcome")
        spending = outcomes.loc["spending", "scenario"]
        output = outcomes.loc["output_per_resident", "baseline"]
        assert spending / output == pytest.approx(0.002, rel=1e-3)
        places = trial.result.table("places")
        pay = places[places["measure"] == trial.subsidy.pay]
        assert pay["treated"].tolist() == trial.treated.tolist()
        assert pay[pay["treated"]]["baseline"].max() < pay[~pay["treated"]]["baseline"].min()
        assert 0.2 < trial.treated_share() < 0.3


def test_the_job_ladder_s_effects_are_those_of_its_own_solution(trials):
    trial = trials["west-germany"]
    solution = inside(trial.result)
    effects = trial.effects()
    assert trial.result.scenario.levers["financing"] == "everyone"
    gains = 100 * solution.birth_value_change / solution.before.output
    assert [effects["low"], effects["high"]] == pytest.approx([gains[0], gains[-1]])
    born_in_poor_regions = inside(trial.model).parameters.birth_share[:, 0].sum()
    assert trial.treated_share("birth_value") == pytest.approx(born_in_poor_regions)
    rent_ratio = solution.after.rent[0] / solution.before.rent[0]
    assert effects["rent"] == pytest.approx(100 * (rent_ratio - 1))


def test_wage_posting_s_effects_are_those_of_its_own_solution(trials):
    trial = trials["france"]
    effects = trial.effects()
    share = trial.treated_share()
    average = share * effects["treated"] + (1 - share) * effects["untreated"]
    assert average == pytest.approx(effects["mean"])
    assert effects["mean"] == pytest.approx(100 * inside(trial.result).mean_gain)
    assert "low" not in effects


def test_verdicts_follow_the_signs(trials):
    exhibit = across_exhibit(list(trials.values()))
    table = exhibit.tables[0].data
    for _, row in table.iterrows():
        signs = {cell[0] for cell in row.iloc[1:-1]} - {"–"}
        assert (row["Verdict"] == "Disagree") == (len(signs) > 1)
    assert {"All agree: gain", "2 of 4 agree: lose", "Disagree"} <= set(table["Verdict"])
    assert "high-wage" not in exhibit.finding


def test_a_model_that_cannot_spend_the_budget_is_left_out_by_name(trials):
    (failed,) = across_families([trials["germany-directed-search"].model], 500, Runner())
    assert isinstance(failed.result, SolveError)
    both = [failed, trials["canada"]]
    assert next(across_warnings(both)).startswith("West Germany, directed search is left out")
    assert set(across_exhibit(both).tables[0].data["Verdict"]) == {"Too few"}
    rows = csv.DictReader(io.StringIO(across_csv(both, 0.2).decode("utf-8-sig")))
    assert {row["family"] for row in rows} == {"monopsony"}
