"""Controls, years, age and weights, against dense algebra."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import InputError, Spells
from sortscape.cli import main
from sortscape.estimation.akm import terms, year_advice
from tests.oracles.akm import components, plain_fit
from tests.support.panels import jobs, random_panel


def rich_panel():
    """Return a panel in which years, age, hours, a number and a category all move wages."""
    panel = random_panel(workers=150, years=6)
    rng = np.random.default_rng(1)
    panel["birth_year"] = rng.integers(1945, 1980, 151)[panel["worker"]]
    panel["hours"] = rng.uniform(10, 30, len(panel)) + panel["firm"]
    panel["sales"] = 1e9 + 1e6 * (rng.normal(size=len(panel)) + panel["firm"])
    panel["job"] = rng.choice(["clerk", "cook", "smith"], len(panel), p=[0.2, 0.5, 0.3])
    panel["weight"] = rng.uniform(100, 900, len(panel))
    age = panel["year"] - panel["birth_year"]
    growth = 0.03 * (panel["year"] - 2000) - 0.001 * (age - 45) ** 2
    panel["wage"] *= panel["hours"] / 40 * np.exp(growth + 0.2 * (panel["job"] == "smith"))
    return panel


def test_everything_is_that_of_one_dense_weighted_regression(monkeypatch):
    monkeypatch.setattr(terms, "_RECORDS_AT_ONCE", 101)
    panel = rich_panel()
    apart = panel.head(12).assign(worker=lambda rows: rows["worker"] + 900, firm=99)
    spells = Spells(pd.concat([apart, panel]).sample(frac=1), controls=["sales", "job"])
    findings = sortscape.akm(spells, adjust=True)

    decades = (panel["year"] - panel["birth_year"] - 40) / 10
    controls = np.column_stack(
        [
            *(panel["year"] == year for year in range(2000, 2005)),
            decades**2,
            decades**3,
            np.log(panel["hours"]),
            (panel["sales"] - 1e9) / 1e6,
            panel["job"] == "clerk",
            panel["job"] == "smith",
        ]
    )
    worker, firm, slopes = plain_fit(panel, controls)
    log_wage = np.log(panel["wage"])
    added = controls @ slopes
    parts = [log_wage, added, log_wage - worker - firm - added, worker, firm]
    moments = np.cov(parts, aweights=panel["weight"])
    expected = components(worker, firm, panel["weight"]) | {
        "var_log_wage": moments[0, 0],
        "var_controls": moments[1, 1],
        "var_residual": moments[2, 2],
        "cov_worker_controls": moments[1, 3],
        "cov_firm_controls": moments[1, 4],
        "correlation": moments[3, 4] / np.sqrt(moments[3, 3] * moments[4, 4]),
    }
    summary = findings.to_dict()
    # Our ages count days, so they differ from whole years by a day or so.
    assert {name: summary[name] for name in expected} == pytest.approx(expected, abs=1e-4)
    assert sum(summary["shares"].values()) == pytest.approx(1, abs=1e-9)
    table = findings.table("coefficients")
    slopes[8] /= 1e6
    assert table.query("status == 'fitted'")["coefficient"].tolist() == pytest.approx(slopes, 2e-2)
    assert table.query("status == 'reference'")["level"].tolist() == ["2005", "cook"]
    assert "flat at 40" in findings.notes[-1]


def test_without_ages_the_agreement_is_to_rounding():
    panel = rich_panel().drop(columns="birth_year")
    years = pd.get_dummies(panel["year"]).to_numpy(float)[:, :-1]
    worker, firm, slopes = plain_fit(panel, np.c_[years, np.log(panel["hours"])])
    findings = sortscape.akm(panel, adjust=True)
    expected = components(worker, firm, panel["weight"])
    summary = findings.to_dict()
    assert {name: summary[name] for name in expected} == pytest.approx(expected, rel=1e-8)
    fitted = findings.table("coefficients").query("status == 'fitted'")
    assert fitted["coefficient"].tolist() == pytest.approx(slopes, rel=1e-8)
    for row in findings.table("locations").to_dict("records"):
        here = (panel["location"] == int(row["location"])).to_numpy()
        expected = components(worker[here], firm[here], panel["weight"][here])
        assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-7)


def test_a_raise_at_a_move_is_split_between_the_firm_and_the_years_of_each_spell():
    """Wages grow by 0.1 a year, and firm B pays 0.2 more."""
    rows = []
    for worker, firm, first, last in [
        (1, "A", 1, 2),
        (1, "B", 3, 3),
        (2, "A", 1, 1),
        (2, "A", 2, 2),
        (2, "A", 3, 3),
        (3, "A", 1, 1),
        (3, "B", 2, 3),
    ]:
        log_wage = 4 + worker / 7 + 0.2 * (firm == "B") + 0.1 * (first + last) / 2
        rows.append((worker, firm, f"200{first}-01-01", f"200{last}-12-31", np.exp(log_wage)))
    findings = sortscape.akm(jobs(*rows), adjust=True)
    assert np.diff(findings.table("firms")["effect"]) == pytest.approx(0.2)
    assert findings.table("coefficients")["coefficient"].tolist() == pytest.approx([-0.2, -0.1, 0])


def test_collinear_controls_are_named_and_change_nothing():
    panel = rich_panel()
    redundant = {
        "sex": np.where(panel["worker"] % 2, "f", "m"),
        "firm_size": panel["firm"] ** 2.0,
        "years_lived": panel["year"] - panel["birth_year"],
        "one": 0.1,
        "country": "Peru",
    }
    spells = Spells(panel.assign(**redundant), controls=list(redundant))
    findings = sortscape.akm(spells, adjust=True)
    (warning,) = (warning for warning in findings.warnings if "collinear" in warning)
    assert all(repr(name) in warning for name in redundant)
    plain = sortscape.akm(panel, adjust=True)
    assert findings.to_dict()["shares"] == pytest.approx(plain.to_dict()["shares"])

    blurred = panel["worker"] + np.random.default_rng(0).normal(0, 0.1, len(panel))
    findings = sortscape.akm(Spells(panel.assign(blurred=blurred), controls=["blurred"]))
    assert any(warning.startswith("Nearly collinear") for warning in findings.warnings)


def test_too_many_categories_are_refused():
    panel = random_panel(workers=300)
    with pytest.raises(InputError, match="'note' has 1,200 categories"):
        sortscape.akm(Spells(panel.assign(note="n" + panel.index.astype(str)), controls=["note"]))


@pytest.mark.parametrize("sampled", [10_000, 1500])
def test_year_effects_are_advised_where_they_move_firm_effects(monkeypatch, sampled):
    """Firms replace each other over time, so that slow inflation passes for their pay."""
    monkeypatch.setattr(year_advice, "_SAMPLED_RECORDS", sampled)
    panel = random_panel(workers=600, firms=6, years=6).drop(columns="location")
    panel["firm"] += 10 * (panel["year"] + panel["worker"] % 3 > 2003)
    assert not sortscape.akm(panel).warnings
    panel["wage"] *= 1.04 ** (panel["year"] - 2000)
    (warning,) = sortscape.akm(panel).warnings
    foretold = warning.split("variance of firm effects")[1].split("roughly ")[1][:6]
    adjusted = sortscape.akm(panel, adjust=True).to_dict()["var_firm"]
    assert float(foretold) == pytest.approx(adjusted, rel=0.03)
    panel["wage"] *= 1.2 ** (panel["year"] - 2000)
    assert "--adjust" in sortscape.akm(panel).warnings[0]


def test_the_command_prints_shares_and_coefficients(tmp_path, capsys):
    rich_panel().to_csv(tmp_path / "panel.csv", index=False)
    assert main(["akm", str(tmp_path / "panel.csv"), "--adjust", "--control", "job"]) == 0
    printed = capsys.readouterr().out
    for words in ("Correlation", "Residual", "Shares of the variance", "log hours", "smith"):
        assert words in printed
