"""Builds denmark: `python -m cached_models.denmark`. With `--fit`, it prints new `FITTED`."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri, softmax, xlogy

import sortscape
from sortscape.core.header import stated_origins
from sortscape.families.mobility.measures.moments import MOMENTS
from sortscape.families.mobility.parameters import PARAMETER_NAMES, TENURES
from sortscape.files.resources import MODEL_FOLDER
from sortscape.numerics.arrays import Array, to_digits

K, L, WEEKS = 24, 22, 52
#: Table 12, for 2009 to 2013: each type's firms and workers, and its yearly inflow and outflow.
FIRMS, WORKERS, INFLOW, OUTFLOW = np.array([
    (5442, 5655, 0.79, 0.77), (2425, 32555, 0.69, 0.58), (7091, 20681, 0.66, 0.61),
    (4866, 8058, 0.60, 0.53), (9067, 12432, 0.86, 0.84), (2554, 18154, 0.52, 0.44),
    (10150, 70578, 0.54, 0.48), (13781, 25247, 0.52, 0.51), (126, 347968, 0.37, 0.02),
    (11313, 18457, 0.47, 0.45), (20705, 54578, 0.33, 0.32), (2200, 213090, 0.45, 0.26),
    (6669, 16025, 0.71, 0.67), (8519, 32806, 0.35, 0.31), (22301, 43666, 0.46, 0.45),
    (6781, 18851, 0.71, 0.64), (10267, 101446, 0.50, 0.44), (14599, 15193, 0.79, 0.78),
    (3408, 113882, 0.36, 0.23), (11098, 83863, 0.36, 0.32), (15429, 20233, 0.52, 0.52),
    (5368, 24685, 0.45, 0.41),
]).T  # fmt: skip
#: The rest are means over the paper's five periods. Table 1: each class's years and jobs.
CLASSES = (5, 0.196), (5, 0.194), (5, 0.168), (15, 0.438)
#: Table 4, by third of the worker types, tenure and experience.
INTENSITY = np.array([
    [[1.11, 1.11, 1.28, 1.37], [2.39, 2.03, 2.20, 1.95]],
    [[1.66, 1.58, 1.77, 1.91], [2.37, 2.04, 2.13, 2.24]],
    [[2.06, 2.05, 2.21, 2.45], [2.42, 2.21, 2.37, 2.55]],
])  # fmt: skip
#: Table 5, as means over experience: at short and at long tenure, in the order of `PAIRS`.
CORRELATIONS = (
    (0.415, 0.218), (-0.288, -0.178), (0.120, 0.195), (0.233, 0.218), (-0.438, -0.218),
    (0.045, 0.080), (0.283, 0.285), (-0.130, -0.118), (0.813, 0.750), (-0.173, -0.125),
    (0.760, 0.588),
)  # fmt: skip
#: Table 7.
VARIANCE = {
    "worker": 0.228, "firm": 0.069, "sorting": 0.057, "match": 0.130, "career": 0.060,
    "residual": 0.457,
}  # fmt: skip
#: The mean of Table 6's orders.
CHANNELS = {
    "wage_sorting": (0.228, 0.095, 0.292, 0.385),
    "type_sorting": (0.232, 0.202, 0.232, 0.333),
}
FITTED = {
    "worker": 0.218, "firm": 0.153, "match": 0.261, "career": 0.126, "spread": 0.338,
    "level": 8.492, "offers": -4.434, "layoffs": -4.666, "hires": -3.327, "long": -0.155,
    "segments": 0.463, "offer_noise": 1.293, "apart": 0.769, "offer_pay": 0.238, "hiring_pay": 0.5,
    "layoff_pay": 0.229, "layoff_flow": 0.783, "long_noise": 1.259, "pay_short": 2.676,
    "pay_long": 0.477, "safety_short": 3.686, "safety_long": 0.506, "size": 0.319,
}  # fmt: skip
NOTES = (
    "The paper prints only summaries of its estimates. So every number by type is ours: a smooth "
    "pattern plus seeded noise, with its sizes chosen to match those summaries.",
    "Shares of firms follow Table 12, and hires start from its workers and inflows. The other "
    "tables are averaged over the paper's five periods.",
    "The paper gives no level of wages, moves or non-employment. Ours are assumptions. Layoff "
    "rates are taken to vary as much as the outflows of Table 12.",
)
FIT_NOTES = (
    "The channels' shares (the mean of Table 6) and the correlations with present values were no "
    "aim of the fit. They depend on which types meet which, which no table shows.",
    "The paper's channels add up to all sorting. Here some remains from first jobs, so the shares "
    "are of what the four channels add.",
)


def targets() -> list[tuple[str, str, float, float, str]]:
    """The moment, its origin and value, the gap that is accepted, and its use."""
    published = [
        *((f"variance_share.{part}", share, 0.02) for part, share in VARIANCE.items()),
        ("wage_correlation", 0.232, 0.04),
        ("long_tenure_share", 0.40, 0.05),
    ]
    held_out = []
    for t, tenure in enumerate(TENURES):
        for third, values in zip(("low", "middle", "high"), INTENSITY, strict=True):
            published.append((f"intensity.{third}.{tenure}", round(values[t].mean(), 2), 0.1))
        *aims, last = (
            (f"correlation.{'_'.join(pair)}.{tenure}", values[t], 0.1)
            for pair, values in zip(PAIRS, CORRELATIONS, strict=True)
        )
        published += aims
        held_out.append(last)
    for measure, shares in CHANNELS.items():
        channels = "preference", "layoff", "offer", "hiring"
        held_out += [(f"{measure}.{c}", s, 0.1) for c, s in zip(channels, shares, strict=True)]
    assumed = (
        ("typical_wage", 6000, 300),
        ("wage_variance", 0.25, 0.02),
        ("job_to_job_rate", 0.2, 0.03),
        ("nonemployment_rate", 0.15, 0.02),
    )
    return [
        *((name, "published", value, gap, "fit") for name, value, gap in published),
        *((name, "assumed", value, gap, "fit") for name, value, gap in assumed),
        *((name, "published", value, gap, "test") for name, value, gap in held_out),
    ]


def _standard(values: Array) -> Array:
    """Over the firm types."""
    scores: Array = (values - values.mean(1, keepdims=True)) / values.std(1, keepdims=True)
    return scores


def _job_values(appeal: Array) -> Array:
    """As steep in `appeal` as Table 4 says."""
    aim = np.repeat(INTENSITY.swapaxes(1, 2), K // 3, axis=0)[:, None]
    low, high = 0 * aim, 0 * aim + 15
    for _ in range(45):
        values: Array = softmax((low + high) / 2 * _standard(appeal), axis=1)
        flat = xlogy(values, L * values).sum(axis=1, keepdims=True) < aim
        low, high = np.where(flat, (low + high) / 2, low), np.where(flat, high, (low + high) / 2)
    return values


def parameters(c: Mapping[str, float]) -> dict[str, Any]:
    # The old generator's numbers never change with NumPy's version.
    noise = iter(np.random.RandomState(0).standard_normal((8, K, L, 1, 1)))
    worker = ndtri((np.arange(K) + 0.5) / K).reshape(K, 1, 1, 1)
    firm, hires, outflow = (
        values.reshape(1, L, 1, 1)
        for values in (ndtri((np.arange(L) + 0.5) / L), np.log(WORKERS * INFLOW), OUTFLOW)
    )
    age, long = np.array([-1.5, -0.2, 0.3, 0.6])[:, None], np.array([0.0, 1.0])
    pay = c["firm"] * firm + c["match"] * next(noise)
    log_wage = c["level"] + c["worker"] * worker + pay + c["career"] * (age + long / 2)
    pay, reach = _standard(pay), next(noise)

    def chances(level: str, shock: Array, pull: str) -> Array:
        index = hires + c["segments"] * worker * firm + c["offer_noise"] * shock + c[pull] * pay
        rates: Array = np.exp(c[level] + c["long"] * long - 0.15 * age) * softmax(index, axis=1)
        return rates

    hiring = chances(
        "hires", reach * np.cos(c["apart"]) + next(noise) * np.sin(c["apart"]), "hiring_pay"
    )
    risk = next(noise) - c["layoff_pay"] * pay + c["layoff_flow"] * _standard(outflow)
    # Correlations say nothing of how much layoff rates vary, so that is assumed.
    risk = _standard(risk + c["long_noise"] * long * next(noise)) * np.log(OUTFLOW).std()
    weights = {name: np.array([c[f"{name}_{t}"] for t in TENURES]) for name in ("pay", "safety")}
    appeal = weights["pay"] * pay - weights["safety"] * _standard(risk) + next(noise)
    appeal = appeal + c["size"] * _standard(np.log(hiring))
    first, every = hiring[..., 0, 0], np.ones_like(log_wage)
    return {
        "mean_log_wage": log_wage,
        "new_job_spread": c["spread"] * every[..., 0],
        "stayer_spread": c["spread"] * np.sqrt(1 - 0.5**2) * every,
        "wage_persistence": 0.5,
        "job_value": _job_values(appeal),
        "offer_rate": chances("offers", reach, "offer_pay"),
        "layoff_rate": np.exp(c["layoffs"] + c["long"] * long - 0.15 * age - 0.2 * worker + risk),
        "hiring_rate": hiring,
        "first_job": first / first.sum(axis=1, keepdims=True) / K,
        "firm_share": FIRMS / FIRMS.sum(),
        "job_share": np.hstack([[jobs / years] * years for years, jobs in CLASSES]) / 0.996,
        "class_start": [0, 5, 10, 15],
        "periods_per_year": WEEKS,
        "long_tenure": 100,
        "long_nonemployment": 26,
    }


def document(knobs: Mapping[str, float] = FITTED, digits: int = 5) -> dict[str, Any]:
    origins = dict.fromkeys(PARAMETER_NAMES, ("fitted", "Ours, shaped by Tables 4, 5 and 7."))
    origins |= dict.fromkeys(PARAMETER_NAMES[-4:], ("published", "The paper's definition."))
    origins |= {
        "wage_persistence": ("assumed", "The middle of the paper's range, 0.4 to 0.6."),
        "first_job": (
            "assumed",
            "As for hires from non-employment; worker types are equal in size.",
        ),
        "firm_share": ("published", "Table 12."),
        "job_share": ("assumed", "Table 1's classes, spread evenly over a career of 30 years."),
    }
    return {
        "format": 1,
        "family": "mobility",
        "name": "Denmark",
        "provenance": {
            "kind": "illustrative",
            "source": (
                "Made up by the Sortscape authors, in the shape of the tables of Rasmus Lentz, "
                'Suphanit Piyapromdee and Jean-Marc Robin, "The Anatomy of Sorting". These are not '
                "the paper's estimates."
            ),
            "notes": list(NOTES),
            "fit_notes": list(FIT_NOTES),
            "parameters": stated_origins(origins),
        },
        "units": {"time": "week", "currency": "DKK"},
        "parameters": {name: to_digits(v, digits) for name, v in parameters(knobs).items()},
        "targets": [
            {"moment": name, "origin": origin, "use": use, "value": value}
            | {"low": round(value - gap, 6), "high": round(value + gap, 6)}
            for name, origin, value, gap, use in targets()
        ],
    }


def refit() -> dict[str, float]:
    start = np.array(list(FITTED.values()))

    def gaps(steps: Array) -> list[float]:
        model = sortscape.load_model(document(dict(zip(FITTED, start + steps, strict=True)), 15))
        aims = (target for target in targets() if target[-1] == "fit")
        return [(MOMENTS[name].compute(model) - value) / gap for name, _, value, gap, _ in aims]

    found = least_squares(gaps, 0 * start, x_scale=0.2, max_nfev=8).x + start
    return dict(zip(FITTED, found.round(3).tolist(), strict=True))


if __name__ == "__main__":
    if "--fit" in sys.argv:
        print(refit())
    else:
        sortscape.save_model(sortscape.load_model(document()), MODEL_FOLDER / "denmark.json")
