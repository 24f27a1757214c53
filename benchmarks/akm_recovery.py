"""AKM against the truth of careers that no model of ours made: python -m benchmarks.akm_recovery"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import sortscape
from benchmarks.timing import run_parts
from tests.oracles.akm import components, exact_correction
from tests.support.register_careers import Register, register_careers

SEEDS = range(5)
#: What the careers' age profile rises in a year at 40. A profile that is flat there leaves it to
#: the worker effects, by cohort.
RISE_AT_40 = 0.008
#: By name: the careers' design, the columns that the fit does not see, and its options.
CASES: dict[str, tuple[dict[str, Any], list[str], dict[str, bool]]] = {
    "No year or age effects": ({}, [], {"adjust": False}),
    "Year and age effects": ({}, [], {}),
    "Noise of 0.15": ({"wage_noise": 0.15}, [], {}),
    "Noise of 0.2": ({"wage_noise": 0.2}, [], {}),
    "Part-time work, hours unseen": ({"hours": True}, ["hours"], {}),
    "Part-time work, log hours": ({"hours": True}, [], {}),
    "Weights unseen": ({"weights": True}, ["weight"], {}),
    "Weights": ({"weights": True}, [], {}),
    "10% top-coded": ({"top_coded": 0.1}, [], {}),
    "10% top-coded, imputed": ({"top_coded": 0.1}, [], {"impute_top_coded": True}),
    "25% top-coded, imputed": ({"top_coded": 0.25}, [], {"impute_top_coded": True}),
}


def in_set(spells: pd.DataFrame, findings: sortscape.Findings) -> Any:
    """Return which rows the findings describe. A worker is in a set with all rows or with none."""
    return spells["worker"].isin(findings.table("workers").dropna()["worker"]).to_numpy()


def errors(register: Register, findings: sortscape.Findings) -> dict[str, float]:
    """Return the plug-in and the corrected figures' errors, in percent of the truth."""
    used = in_set(register.spells, findings)
    spells = register.spells[used]
    parts = register.parts[used]
    worker_effect = parts["worker_effect"] - RISE_AT_40 * spells["birth_year"]
    truth = components(worker_effect, parts["firm_effect"], spells.get("weight"))
    summary = findings.to_dict()
    figures = {"plug-in": summary, "corrected": summary["corrected"]}
    return {
        f"{kind} {name}": 100 * (values[name] / truth[name] - 1)
        for kind, values in figures.items()
        for name in truth
    }


def recovery() -> None:
    """Print the errors' means over the seeds, and the corrected ones' standard deviations."""
    by_case = {}
    for case, (design, unseen, options) in CASES.items():
        by_seed = []
        for seed in SEEDS:
            register = register_careers(workers=3000, seed=seed, **design)
            spells = register.spells.drop(columns=unseen)
            stated: Mapping[str, Any] = {"adjust": True, "leave_out": True} | options
            by_seed.append(errors(register, sortscape.akm(spells, seed=seed, **stated)))
        table = pd.DataFrame(by_seed)
        spread = table.filter(like="corrected").std().add_prefix("sd ")
        by_case[case] = pd.concat([table.mean(), spread])
    print(pd.DataFrame(by_case).T.round(1).to_string())


def known_slopes() -> None:
    """Print what it costs that the correction takes the controls' slopes as known."""
    for workers in (300, 900):
        register = register_careers(workers=workers, years=6, firms_per_worker=0.1, hours=True)
        findings = sortscape.akm(register.spells, leave_out=True)
        panel = register.spells[in_set(register.spells, findings)]
        year = panel["start"].dt.year
        decades = (year - panel["birth_year"] - 40) / 10
        years = pd.get_dummies(year, drop_first=True).to_numpy(float)
        controls = np.column_stack([years, decades**2, decades**3, np.log(panel["hours"])])
        everyone = np.ones(len(panel), bool)
        exact, _ = exact_correction(panel, everyone, controls)
        as_known, _ = exact_correction(panel, everyone, controls, as_known=True)
        gaps = ", ".join(
            f"{name} {as_known[name] - exact[name]:+.1e} on {exact[name]:.4f}" for name in exact
        )
        print(f"{len(panel):,} rows, {controls.shape[1]} terms: {gaps}")


if __name__ == "__main__":
    run_parts({"recovery": recovery, "known-slopes": known_slopes})
