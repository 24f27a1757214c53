"""The decomposition and its correction, against dense algebra and published figures."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import sortscape
from sortscape import InputError
from sortscape.cli import main
from sortscape.estimation.akm import leave_out
from sortscape.estimation.akm.connected import leave_out_set
from tests.support.panels import components, design, plain_akm, public_data, random_panel


def test_effects_and_components_are_those_of_dense_least_squares():
    panel = random_panel()
    found, (worker, firm) = sortscape.akm(panel.sample(frac=1, random_state=1)), plain_akm(panel)
    summary = found.to_dict()
    assert summary["movers"] == (panel.groupby("worker")["firm"].nunique() > 1).sum()
    assert {name: summary[name] for name in leave_out.COMPONENTS} == pytest.approx(
        components(worker, firm), rel=1e-8
    )
    effects = [panel.merge(found.table(f"{s}s"), how="left")["effect"] for s in ("worker", "firm")]
    assert sum(effects).to_numpy() == pytest.approx(worker + firm, rel=1e-9)
    for row in found.table("locations").to_dict("records"):
        here = (panel["location"] == int(row["location"])).to_numpy()
        expected = components(worker[here], firm[here]) | {
            "mean_firm": firm[here].mean() - firm.mean()
        }
        assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-7)


def test_a_long_chain_of_firms_is_solved_exactly():
    """Each mover links two neighbours, so the effects are the running sum of their raises."""
    rng, links = np.random.default_rng(0), 3000
    log_wage = rng.normal(4, 0.3, (links, 2))
    worker, step = np.indices(log_wage.shape).reshape(2, -1)
    panel = pd.DataFrame({"i": worker, "j": worker + step, "y": log_wage.ravel()})
    found = sortscape.akm(panel)
    effects = found.table("firms")["effect"].to_numpy()
    assert effects[1:] - effects[0] == pytest.approx(np.diff(log_wage).cumsum(), abs=1e-7)
    assert "movers for each firm" in found.warnings[0]
    with pytest.raises(InputError, match="No set of firms stays connected"):
        sortscape.akm(panel, leave_out=True)


def exact_correction(panel, among):
    """Kline, Saggio and Sølvsten's formula with every matrix formed, for the rows `among`."""
    (workers, firms), y = design(panel), np.log(panel["wage"].to_numpy())
    match = panel.groupby(["worker", "firm"]).ngroup().to_numpy()
    x = np.hstack([workers, firms[:, 1:]])
    solve = np.linalg.solve(x.T @ x, x.T)
    worker_part, firm_part = (
        workers @ solve[: workers.shape[1]],
        firms[:, 1:] @ solve[workers.shape[1] :],
    )
    bias = dict.fromkeys(leave_out.COMPONENTS, 0.0)
    for rows in (match == number for number in range(match.max() + 1)):
        mover = workers[rows][0] @ workers.sum(axis=0) > rows.sum()
        variance = y[rows].var(ddof=1) if not mover else None
        if mover:
            predicted = x[rows][0] @ np.linalg.lstsq(x[~rows], y[~rows], rcond=None)[0]
            variance = rows.sum() * (y[rows].mean() - y.mean()) * (y[rows].mean() - predicted)
        responses = (part[among][:, rows].sum(axis=1) for part in (worker_part, firm_part))
        for name, weight in components(*responses).items():
            bias[name] += weight * variance / rows.sum()
    plug_in = components((worker_part @ y)[among], (firm_part @ y)[among])
    return {name: plug_in[name] - bias[name] for name in bias}, bias


def test_the_correction_is_the_exact_one_within_its_stated_error(monkeypatch):
    monkeypatch.setattr(leave_out, "batch_count", lambda _: 1000)
    panel = random_panel(workers=60, firms=12, years=3)
    found = sortscape.akm(panel, leave_out=True)
    summary = found.to_dict()
    assert summary["observations"] == len(panel)
    exact, bias = exact_correction(panel, np.ones(len(panel), bool))
    for name, error in summary["simulation_error"].items():
        assert abs(summary["corrected"][name] - exact[name]) < 4 * error < abs(bias[name]) / 4
    exact, bias = exact_correction(panel, (panel["location"] == 2).to_numpy())
    for name in exact:
        corrected = found.table("locations")[f"corrected_{name}"][1]
        assert corrected == pytest.approx(exact[name], abs=abs(bias["var_firm"]) / 5)


def plain_leave_out_set(pairs):
    def sets(pairs):
        graph = sparse.coo_array(([1] * len(pairs), np.add(pairs, [0, 20]).T), (40, 40))
        label = connected_components(graph, directed=False)[1]
        return [[p for p in pairs if label[p[0]] == each] for each in {label[w] for w, _ in pairs}]

    def holds(worker, pairs):
        rest = [pair for pair in pairs if pair[0] != worker]
        return len({f for _, f in rest}) < len({f for _, f in pairs}) or len(sets(rest)) > 1

    if not pairs:
        return []
    if len(parts := sets(pairs)) > 1:
        return [each for part in parts for each in plain_leave_out_set(part)]
    kept = [pair for pair in pairs if not holds(pair[0], pairs)]
    return [pairs] if kept == pairs else plain_leave_out_set(kept)


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 6)), min_size=10, max_size=30))
def test_the_leave_out_set_is_the_largest_that_survives_losing_any_worker(drawn):
    pairs = sorted(drawn)
    worker, firm = np.array(pairs, np.int32).T.copy()
    found = [pairs[place] for place in leave_out_set(worker, firm, np.full(len(pairs), 2.0))]
    linked = [each for each in plain_leave_out_set(pairs) if len({f for _, f in each}) > 1]
    if linked:
        assert found in linked and len(found) == max(map(len, linked))
    else:
        assert len({f for _, f in found}) < 2


def test_of_two_equal_sets_the_first_is_used_whatever_the_order():
    first = random_panel(firms=4)
    second = first.assign(
        worker=first["worker"] + 500, firm=first["firm"] + 50, wage=first["wage"] ** 2
    )
    for panel in (pd.concat([first, second]), pd.concat([second, first])):
        found = sortscape.akm(panel)
        assert found.to_dict()["var_firm"] == pytest.approx(np.var(plain_akm(first)[1], ddof=1))
        assert "2 connected sets, and another is just as large" in found.warnings[0]
        assert found.table("dropped").to_numpy().tolist() == [
            ["outside the largest connected set", 480]
        ]
        assert found.table("firms")["effect"].isna().tolist() == [False] * 4 + [True] * 4


def test_no_movers_is_an_error():
    with pytest.raises(InputError, match="no movers"):
        sortscape.akm(random_panel(moving=0))


def test_a_firm_in_two_locations_stays_one_firm():
    panel = random_panel()
    found = sortscape.akm(panel.assign(location=panel["location"].mask(panel["worker"] == 1, 9)))
    assert found.to_dict()["var_firm"] == pytest.approx(sortscape.akm(panel).to_dict()["var_firm"])
    assert "Firms in more than one location" in found.notes[-1]
    assert np.isnan(found.table("locations")["mean_log_wage"].iloc[-1])  # it would be one person's


def test_growth_is_pointed_out_and_can_be_taken_out():
    panel = random_panel(firms=4)
    growing = panel.assign(wage=panel["wage"] * 1.3 ** (panel["year"] - 2000))
    assert "--adjust" in sortscape.akm(growing).warnings[0]
    adjusted = (sortscape.akm(each, adjust=True).to_dict()["var_firm"] for each in (panel, growing))
    assert next(adjusted) == pytest.approx(next(adjusted))


def test_the_published_figures_of_the_leave_out_panel(capsys):
    assert main(["akm", str(public_data("leave_out_panel.csv")), "--leave-out", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["observations"], found["firms"], found["movers"]) == (56_044, 1_684, 6_414)
    names = "var_firm", "cov", "var_worker"
    assert [f"{found[name]:.5g}" for name in names] == ["0.019821", "-0.0039091", "0.10354"]
    # The published figures have a simulation error of their own. The second row is exact.
    corrected = np.array([found["corrected"][name] for name in names])
    assert corrected == pytest.approx([0.010218, 0.0047795, 0.085005], abs=4e-4)
    errors = np.array([found["simulation_error"][name] for name in names])
    assert (np.abs(corrected - [0.010289, 0.0046147, 0.085233]) < 3 * errors).all()
