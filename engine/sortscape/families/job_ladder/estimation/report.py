"""What an estimated model says about itself: its fields, their origins, and its fit to the data."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sortscape.core.header import stated_origins
from sortscape.estimation.evidence import Evidence
from sortscape.families.job_ladder.estimation.flows import Flows
from sortscape.families.job_ladder.estimation.tastes import Tastes
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.information import mutual_information

NOTES = (
    'The method follows Lukas Mann, "Spatial Sorting and the Rise of Geographic Inequality" '
    "(2024). Sortscape's manual lists where it departs from the paper.",
    "Spells show no rents. The rent is assumed to be a quarter of each region's mean wage, and "
    "every result with a finite housing elasticity depends on it.",
    "Spells show no vacancies. They are assumed to fill and lapse in 30 days, and the size of the "
    "response to a job subsidy depends on that.",
    "In the fit table, wages are those of the estimated wage function, without the error around "
    "it. The accepted ranges are ours.",
)
_PAPER = "As in the paper's Table 1."
_LIKELIHOOD, _DISTANCE = "By maximum likelihood on the flows.", "By minimum distance."
_ORIGINS = {
    "location_count": ("estimated", "By k-means on the locations."),
    "log_match_productivity": ("estimated", "By LANCE."),
    "log_region_productivity": ("estimated", "By LANCE: the mean effect of the locations."),
    "worker_share": ("assumed", _PAPER),
    "separation_rate": ("estimated", _LIKELIHOOD),
    "on_the_job_search": ("assumed", f"{_PAPER} Flows show only its product with qualification."),
    "interest_rate": ("assumed", _PAPER),
    "exit_rate": ("estimated", _LIKELIHOOD),
    "worker_taste_scale": ("estimated", _LIKELIHOOD),
    "firm_taste_scale": ("estimated", f"{_DISTANCE} It scales with the assumed rate of filling."),
    "skill_requirement": ("estimated", _LIKELIHOOD),
    "firm_type_share": (
        "estimated",
        f"{_DISTANCE} Flows show only its product with qualification.",
    ),
    "qualification": ("estimated", f"{_LIKELIHOOD} Its largest entry is set to 1."),
    "amenity": ("fitted", "To the regions' sizes. Only amenity less rent is identified."),
    "rent": ("assumed", "A quarter of the region's mean wage."),
    "moving_cost": ("estimated", _LIKELIHOOD),
    "birth_share": ("estimated", _DISTANCE),
    "match_efficiency": ("fitted", "To an assumed 30 days for filling a vacancy, as in the paper."),
    "match_elasticity": ("assumed", _PAPER),
    "vacancy_exit_rate": ("assumed", _PAPER),
    "entry_cost": ("fitted", "To the estimated rate of offers."),
}


def origins(evidence: Evidence, held: Sequence[str]) -> dict[str, dict[str, str]]:
    known = _ORIGINS | dict.fromkeys(held, ("assumed", "The data does not identify it."))
    if "worker_taste_scale" in held:
        known["moving_cost"] = "fitted", "Only its ratio to the assumed taste scale is estimated."
    if evidence.exit_rate:
        known["exit_rate"] = (
            "assumed",
            f"Careers last {1 / evidence.exit_rate / evidence.per_year:.3g} years on average.",
        )
    if not evidence.region_wage.any():
        known["log_region_productivity"] = "assumed", "Places cannot be told from their firms."
    return stated_origins(known)


def drawn(p: Parameters) -> dict[str, Any]:
    """Amenities are refitted to the populations whenever a draw is solved."""
    varying = (name for name, (origin, _) in _ORIGINS.items() if origin != "assumed")
    return {name: getattr(p, name) for name in varying if name not in ("location_count", "amenity")}


def model_fields(
    flows: Flows, tastes: Tastes, period: int, p: Parameters, found: Allocation
) -> dict[str, Any]:
    return {
        "targets": list(_targets(flows, tastes, period)),
        "parameters": vars(p) | {"location_count": p.location_count.astype(int)},
        "start": {"vacancy_value": found.vacancy_value, "contact_rate": found.contact_rate},
    }


def _targets(flows: Flows, tastes: Tastes, period: int) -> Iterator[dict[str, Any]]:
    """Flows are those of the completed data."""
    evidence = flows.evidence
    employed = evidence.time[period, :, 1:]
    log_wage = evidence.log_wage[period, :, :, None] + evidence.region_wage
    by_region = np.average(log_wage, (0, 1), employed + 1e-12)
    spread = np.sqrt(np.cov(log_wage.ravel(), aweights=employed.ravel(), ddof=0))
    workers, firms = (mutual_information(employed.sum(axis=axis)) for axis in (1, 0))
    time, losses = (each.reshape(flows.shape)[period] for each in tastes.data[::2])
    hires = flows.as_table(tastes.data.hires)[period]
    yearly = evidence.per_year / time[:, 1:].sum()
    absolute = {
        "rich_employment_share": (employed[..., -1].sum() / employed.sum(), 0.01),
        "poor_mean_log_wage": (by_region[0], 0.01),
        "rich_mean_log_wage": (by_region[-1], 0.01),
        "sd_log_wage": (spread, 0.01),
    } | ({"firm_sorting_share": (firms / (workers + firms), 0.05)} if workers and firms else {})
    relative = {
        "yearly_job_changes": hires[:, 1:].sum() * yearly,
        "yearly_job_losses": losses.sum() * yearly,
        "yearly_job_finding": hires[:, 0].sum() * evidence.per_year / time[:, 0].sum(),
        # The data does not show whether people move for their first job.
        "share_of_job_changes_that_move": hires[:, 1:, ..., 1].sum() / hires[:, 1:].sum(),
    }
    for moment, (value, room) in (absolute | {k: (v, v / 10) for k, v in relative.items()}).items():
        ends = {"value": value, "low": value - room, "high": value + room}
        yield {"moment": moment, "origin": "data"} | {
            k: round(float(v), 6) for k, v in ends.items()
        }


def tables(
    flows: Flows, free_history: list[float], tastes: Tastes, equilibria: Sequence[Allocation]
) -> dict[str, dict[str, Any]]:
    employed = flows.evidence.time[:, :, 1:]
    places = np.indices(employed.shape).reshape(4, -1) + 1
    employment = dict(
        zip(("period", "worker_type", "firm_type", "region"), places, strict=True)
    ) | {
        "data": (employed / employed.sum(axis=(1, 2, 3), keepdims=True)).ravel(),
        "model": np.ravel([a.employed / a.employed.sum() for a in equilibria]),
    }
    runs = {"free": free_history, "from the Bellman equation": tastes.history}
    likelihood = {
        "values": [name for name, history in runs.items() for _ in history],
        "iteration": [number for history in runs.values() for number in range(len(history))],
        "log_likelihood": free_history + tastes.history,
    }
    return {"employment": employment, "likelihood": likelihood}
