"""The decomposition, against dense algebra."""

import numpy as np
import pandas as pd
import pytest

import sortscape
from sortscape import InputError
from sortscape.estimation.akm.leave_out import COMPONENTS
from tests.oracles.akm import components, plain_akm
from tests.support.panels import random_panel


def var_firm(panel, **options):
    return sortscape.akm(panel, **options).to_dict()["var_firm"]


def test_effects_and_components_are_those_of_dense_least_squares():
    panel = random_panel()
    worker, firm = plain_akm(panel)
    findings = sortscape.akm(panel.sample(frac=1, random_state=1))
    summary = findings.to_dict()
    assert summary["movers"] == (panel.groupby("worker")["firm"].nunique() > 1).sum()
    overall = {name: summary[name] for name in COMPONENTS}
    assert overall == pytest.approx(components(worker, firm), rel=1e-8)

    worker_effect = panel.merge(findings.table("workers"), how="left")["effect"]
    firm_effect = panel.merge(findings.table("firms"), how="left")["effect"]
    assert (worker_effect + firm_effect).to_numpy() == pytest.approx(worker + firm, rel=1e-9)
    for row in findings.table("locations").to_dict("records"):
        here = (panel["location"] == int(row["location"])).to_numpy()
        expected = components(worker[here], firm[here])
        expected["mean_firm"] = firm[here].mean() - firm.mean()
        assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-7)


def test_a_long_chain_of_firms_is_solved_exactly():
    """Each mover links two neighbours, so the effects are the running sum of their raises."""
    log_wage = np.random.default_rng(0).normal(4, 0.3, (3000, 2))
    worker, step = np.indices(log_wage.shape).reshape(2, -1)
    panel = pd.DataFrame({"i": worker, "j": worker + step, "y": log_wage.ravel()})
    findings = sortscape.akm(panel)
    effects = findings.table("firms")["effect"].to_numpy()
    assert effects[1:] - effects[0] == pytest.approx(np.diff(log_wage).cumsum(), abs=1e-7)
    assert "movers for each firm" in findings.warnings[0]
    with pytest.raises(InputError, match="No set of firms stays connected"):
        sortscape.akm(panel, leave_out=True)


def test_of_two_equal_sets_the_first_is_used_whatever_the_order():
    first = random_panel(firms=4)
    second = first.assign(
        worker=first["worker"] + 500, firm=first["firm"] + 50, wage=first["wage"] ** 2
    )
    for panel in (pd.concat([first, second]), pd.concat([second, first])):
        findings = sortscape.akm(panel)
        assert findings.to_dict()["var_firm"] == pytest.approx(np.var(plain_akm(first)[1], ddof=1))
        assert "2 connected sets, and another is just as large" in findings.warnings[0]
        assert findings.table("dropped").to_numpy().tolist() == [
            ["outside the largest connected set", 480]
        ]
        assert findings.table("firms")["effect"].isna().tolist() == [False] * 4 + [True] * 4


def test_no_movers_is_an_error():
    with pytest.raises(InputError, match="no movers"):
        sortscape.akm(random_panel(moving=0))


def test_a_firm_in_two_locations_stays_one_firm():
    panel = random_panel()
    findings = sortscape.akm(panel.assign(location=panel["location"].mask(panel["worker"] == 1, 9)))
    assert findings.to_dict()["var_firm"] == pytest.approx(var_firm(panel))
    assert "Firms in more than one location" in findings.notes[-1]
    # The last location's mean wage would be one person's.
    assert np.isnan(findings.table("locations")["mean_log_wage"].iloc[-1])


def test_growth_is_pointed_out_and_can_be_taken_out():
    panel = random_panel(firms=4)
    growing = panel.assign(wage=panel["wage"] * 1.3 ** (panel["year"] - 2000))
    assert "--adjust" in sortscape.akm(growing).warnings[0]
    assert not sortscape.akm(panel).warnings
    assert var_firm(panel, adjust=True) == pytest.approx(var_firm(growing, adjust=True))
