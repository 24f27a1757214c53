"""Builds denmark: `python -m cached_models.denmark`. With `--fit`, it prints new `FITTED`."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri, softmax, xlogy

import sortscape
from sortscape.core.header import stated_origins
from sortscape.core.model import own_model
from sortscape.families.mobility.measures.moments import MOMENTS
from sortscape.families.mobility.model import MobilityModel
from sortscape.families.mobility.parameters import PARAMETER_NAMES, TENURES
from sortscape.files.resources import MODEL_FOLDER
from sortscape.numerics.arrays import Array, to_digits

WORKER_TYPES = 24
FIRM_TYPES = 22
WEEKS = 52
WAGE_PERSISTENCE = 0.5
#: Each experience class's pull on wages and rates, and each tenure's.
AGE = np.array([-1.5, -0.2, 0.3, 0.6])[:, None]
IS_LONG = np.array([0.0, 1.0])

#: Table 12, for 2009 to 2013: each type's firms and workers, and its yearly inflow and outflow.
FIRMS, WORKERS, INFLOW, OUTFLOW = np.array(
    [
        (5442, 5655, 0.79, 0.77),
        (2425, 32555, 0.69, 0.58),
        (7091, 20681, 0.66, 0.61),
        (4866, 8058, 0.6, 0.53),
        (9067, 12432, 0.86, 0.84),
        (2554, 18154, 0.52, 0.44),
        (10150, 70578, 0.54, 0.48),
        (13781, 25247, 0.52, 0.51),
        (126, 347968, 0.37, 0.02),
        (11313, 18457, 0.47, 0.45),
        (20705, 54578, 0.33, 0.32),
        (2200, 213090, 0.45, 0.26),
        (6669, 16025, 0.71, 0.67),
        (8519, 32806, 0.35, 0.31),
        (22301, 43666, 0.46, 0.45),
        (6781, 18851, 0.71, 0.64),
        (10267, 101446, 0.5, 0.44),
        (14599, 15193, 0.79, 0.78),
        (3408, 113882, 0.36, 0.23),
        (11098, 83863, 0.36, 0.32),
        (15429, 20233, 0.52, 0.52),
        (5368, 24685, 0.45, 0.41),
    ]
).T
# The other tables are means over the paper's five periods.
#: Table 1: each class's years, and its share of jobs.
CLASSES = ((5, 0.196), (5, 0.194), (5, 0.168), (15, 0.438))
#: Those rounded shares sum to this.
ALL_JOBS = 0.996
#: Table 4, by third of the worker types, tenure and experience.
INTENSITY = {
    "low": {"short": [1.11, 1.11, 1.28, 1.37], "long": [2.39, 2.03, 2.20, 1.95]},
    "middle": {"short": [1.66, 1.58, 1.77, 1.91], "long": [2.37, 2.04, 2.13, 2.24]},
    "high": {"short": [2.06, 2.05, 2.21, 2.45], "long": [2.42, 2.21, 2.37, 2.55]},
}
#: Table 5, as means over experience.
CORRELATIONS = {
    "value_wage": {"short": 0.415, "long": 0.218},
    "layoff_wage": {"short": -0.288, "long": -0.178},
    "offer_wage": {"short": 0.120, "long": 0.195},
    "hiring_wage": {"short": 0.233, "long": 0.218},
    "layoff_value": {"short": -0.438, "long": -0.218},
    "offer_value": {"short": 0.045, "long": 0.080},
    "hiring_value": {"short": 0.283, "long": 0.285},
    "layoff_offer": {"short": -0.130, "long": -0.118},
    "hiring_offer": {"short": 0.813, "long": 0.750},
    "hiring_layoff": {"short": -0.173, "long": -0.125},
}
#: Its last row, which is held out.
PRESENT_VALUE_CORRELATION = {"short": 0.760, "long": 0.588}
#: Table 7.
VARIANCE = {
    "worker": 0.228,
    "firm": 0.069,
    "sorting": 0.057,
    "match": 0.130,
    "career": 0.060,
    "residual": 0.457,
}
#: The mean of Table 6's orders.
CHANNEL_SHARES = {
    "wage_sorting": {"preference": 0.228, "layoff": 0.095, "offer": 0.292, "hiring": 0.385},
    "type_sorting": {"preference": 0.232, "layoff": 0.202, "offer": 0.232, "hiring": 0.333},
}
#: The sizes of the patterns in `parameters`.
FITTED = {
    "worker": 0.218,
    "firm": 0.153,
    "match": 0.261,
    "career": 0.126,
    "spread": 0.338,
    "level": 8.492,
    "offers": -4.434,
    "layoffs": -4.666,
    "hires": -3.327,
    "long": -0.155,
    "segments": 0.463,
    "offer_noise": 1.293,
    "apart": 0.769,
    "offer_pay": 0.238,
    "hiring_pay": 0.5,
    "layoff_pay": 0.229,
    "layoff_flow": 0.783,
    "long_noise": 1.259,
    "pay_short": 2.676,
    "pay_long": 0.477,
    "safety_short": 3.686,
    "safety_long": 0.506,
    "size": 0.319,
}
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


class Target(NamedTuple):
    moment: str
    value: float
    #: How far from the value the model may lie.
    gap: float
    origin: str = "published"
    use: str = "fit"

    def as_field(self) -> dict[str, Any]:
        return {
            "moment": self.moment,
            "origin": self.origin,
            "use": self.use,
            "value": self.value,
            "low": round(self.value - self.gap, 6),
            "high": round(self.value + self.gap, 6),
        }


def fitted_targets() -> Iterator[Target]:
    for part, share in VARIANCE.items():
        yield Target(f"variance_share.{part}", share, gap=0.02)
    yield Target("wage_correlation", 0.232, gap=0.04)
    yield Target("long_tenure_share", 0.40, gap=0.05)
    for tenure in TENURES:
        for third, by_tenure in INTENSITY.items():
            mean = float(np.mean(by_tenure[tenure]).round(2))
            yield Target(f"intensity.{third}.{tenure}", mean, gap=0.1)
        for pair, correlations in CORRELATIONS.items():
            yield Target(f"correlation.{pair}.{tenure}", correlations[tenure], gap=0.1)
    yield Target("typical_wage", 6000, gap=300, origin="assumed")
    yield Target("wage_variance", 0.25, gap=0.02, origin="assumed")
    yield Target("job_to_job_rate", 0.2, gap=0.03, origin="assumed")
    yield Target("nonemployment_rate", 0.15, gap=0.02, origin="assumed")


def held_out_targets() -> Iterator[Target]:
    for tenure, value in PRESENT_VALUE_CORRELATION.items():
        yield Target(f"correlation.log_value_present_value.{tenure}", value, gap=0.1, use="test")
    for sorting, shares in CHANNEL_SHARES.items():
        for channel, share in shares.items():
            yield Target(f"{sorting}.{channel}", share, gap=0.1, use="test")


def _standardised(values: Array) -> Array:
    """Return the values with a mean of 0 and a spread of 1 over the firm types."""
    scores: Array = (values - values.mean(1, keepdims=True)) / values.std(1, keepdims=True)
    return scores


def _normal_scores(count: int) -> Array:
    scores: Array = ndtri((np.arange(count) + 0.5) / count)
    return scores


def _by_firm_type(values: Array) -> Array:
    return values.reshape(1, FIRM_TYPES, 1, 1)


def _job_values(appeal: Array) -> Array:
    """Return job values that rise with `appeal` as steeply as Table 4 says, found by bisection."""
    by_third = np.array([[third[tenure] for tenure in TENURES] for third in INTENSITY.values()])
    aim = np.repeat(by_third.swapaxes(1, 2), WORKER_TYPES // len(by_third), axis=0)[:, None]
    low = np.zeros_like(aim)
    high = np.full_like(aim, 15)
    for _ in range(45):
        slope = (low + high) / 2
        values: Array = softmax(slope * _standardised(appeal), axis=1)
        too_flat = xlogy(values, FIRM_TYPES * values).sum(axis=1, keepdims=True) < aim
        low = np.where(too_flat, slope, low)
        high = np.where(too_flat, high, slope)
    return values


def parameters(sizes: Mapping[str, float]) -> dict[str, Any]:
    """Return every parameter as a smooth pattern plus seeded noise, in these `sizes`."""
    # The old generator's numbers never change with NumPy's version.
    noise = np.random.RandomState(0).standard_normal((6, WORKER_TYPES, FIRM_TYPES, 1, 1))
    match_noise, offer_noise, hiring_noise, risk_noise, long_risk_noise, taste_noise = noise
    worker = _normal_scores(WORKER_TYPES).reshape(WORKER_TYPES, 1, 1, 1)
    firm = _by_firm_type(_normal_scores(FIRM_TYPES))

    premium = sizes["firm"] * firm + sizes["match"] * match_noise
    career = sizes["career"] * (AGE + IS_LONG / 2)
    log_wage = sizes["level"] + sizes["worker"] * worker + premium + career
    pay = _standardised(premium)

    def log_level(name: str) -> Array:
        level: Array = sizes[name] + sizes["long"] * IS_LONG - 0.15 * AGE
        return level

    def chances(level: str, shock: Array, pull_of_pay: str) -> Array:
        index = (
            _by_firm_type(np.log(WORKERS * INFLOW))
            + sizes["segments"] * worker * firm
            + sizes["offer_noise"] * shock
            + sizes[pull_of_pay] * pay
        )
        rates: Array = np.exp(log_level(level)) * softmax(index, axis=1)
        return rates

    hiring_shock = offer_noise * np.cos(sizes["apart"]) + hiring_noise * np.sin(sizes["apart"])
    hiring = chances("hires", hiring_shock, "hiring_pay")
    first_job = hiring[..., 0, 0]

    outflow = _standardised(_by_firm_type(OUTFLOW))
    risk = risk_noise - sizes["layoff_pay"] * pay + sizes["layoff_flow"] * outflow
    risk = risk + sizes["long_noise"] * IS_LONG * long_risk_noise
    # Correlations say nothing of how much layoff rates vary, so that is assumed.
    risk = _standardised(risk) * np.log(OUTFLOW).std()

    weight_of_pay = np.array([sizes["pay_short"], sizes["pay_long"]])
    weight_of_safety = np.array([sizes["safety_short"], sizes["safety_long"]])
    appeal = weight_of_pay * pay - weight_of_safety * _standardised(risk) + taste_noise
    appeal = appeal + sizes["size"] * _standardised(np.log(hiring))

    stayer_spread = sizes["spread"] * np.sqrt(1 - WAGE_PERSISTENCE**2)
    job_share = np.hstack([np.full(years, jobs / years) for years, jobs in CLASSES])
    return {
        "mean_log_wage": log_wage,
        "new_job_spread": np.full(log_wage.shape[:-1], sizes["spread"]),
        "stayer_spread": np.full(log_wage.shape, stayer_spread),
        "wage_persistence": WAGE_PERSISTENCE,
        "job_value": _job_values(appeal),
        "offer_rate": chances("offers", offer_noise, "offer_pay"),
        "layoff_rate": np.exp(log_level("layoffs") - 0.2 * worker + risk),
        "hiring_rate": hiring,
        "first_job": first_job / first_job.sum(axis=1, keepdims=True) / WORKER_TYPES,
        "firm_share": FIRMS / FIRMS.sum(),
        "job_share": job_share / ALL_JOBS,
        "class_start": [0, 5, 10, 15],
        "periods_per_year": WEEKS,
        "long_tenure": 100,
        "long_nonemployment": 26,
    }


def document(sizes: Mapping[str, float] = FITTED, digits: int = 5) -> dict[str, Any]:
    """Return the content of the model's file."""
    origins = dict.fromkeys(PARAMETER_NAMES, ("fitted", "Ours, shaped by Tables 4, 5 and 7."))
    for name in ("class_start", "periods_per_year", "long_tenure", "long_nonemployment"):
        origins[name] = ("published", "The paper's definition.")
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
        "parameters": {name: to_digits(value, digits) for name, value in parameters(sizes).items()},
        "targets": [target.as_field() for target in (*fitted_targets(), *held_out_targets())],
    }


def refit() -> dict[str, float]:
    """Return sizes that come closer to the targets, starting from `FITTED`."""
    start = np.array(list(FITTED.values()))

    def misses(steps: Array) -> list[float]:
        sizes = dict(zip(FITTED, start + steps, strict=True))
        model = own_model(sortscape.load_model(document(sizes, digits=15)), MobilityModel)
        return [
            (MOMENTS[target.moment].compute(model) - target.value) / target.gap
            for target in fitted_targets()
        ]

    best = least_squares(misses, np.zeros_like(start), x_scale=0.2, max_nfev=8).x + start
    return dict(zip(FITTED, best.round(3).tolist(), strict=True))


if __name__ == "__main__":
    if "--fit" in sys.argv:
        print(refit())
    else:
        sortscape.save_model(sortscape.load_model(document()), MODEL_FOLDER / "denmark.json")
