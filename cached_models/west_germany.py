"""Rebuilds both West German models: python -m cached_models.west_germany [FOLDER]

The matrices are smooth functions of a few coefficients. Every target is a constraint, except
those in `OUT_OF_REACH`. Within the constraints we come as close to the published figures as we can,
and a weak pull towards a guess settles what they leave open.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

import sortscape
from cached_models import west_germany_sources as sources
from sortscape.core.abilities import HasMoments
from sortscape.core.model import required
from sortscape.families.job_ladder.model import JobLadderModel
from sortscape.families.job_ladder.moments import experiment
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.families.job_ladder.solver.system import PolicySystem
from sortscape.families.job_ladder.sorting import firm_shares, worker_shares
from sortscape.families.job_ladder.welfare import birth_value
from sortscape.numerics.arrays import Array
from sortscape.numerics.newton import damped_newton

Values = Mapping[str, Any]
TYPES = 7
OPTIMA = "west_germany_optima.txt"
RANK = np.linspace(-1, 1, TYPES)


class Coefficient(NamedTuple):
    guess: float | list[float]
    spread: float  # how far we expect it to move
    low: float
    high: float


LATER = {
    "rich_population": Coefficient(0.725, 0.03, 0.68, 0.78),
    "wage_level": Coefficient(1.3, 0.5, 0.0, 3.0),
    "worker_slope": Coefficient(0.24, 0.1, 0.2, 0.6),
    "firm_steps": Coefficient([0.11, 0.11, 0.11, 0.13, 0.16, 0.29], 0.06, 0.04, 0.6),
    "complementarity": Coefficient(0.0, 0.03, -0.03, 0.05),
    "log_separation": Coefficient(-8.1, 0.7, -10.0, -6.0),
    "separation_by_firm": Coefficient(-0.05, 0.5, -2.5, 0.0),
    "separation_curvature": Coefficient(0.35, 0.4, -1.0, 1.0),
    "separation_by_worker": Coefficient(-0.2, 0.4, -1.6, 0.0),
    "skill_focus": Coefficient(0.22, 0.2, 0.2, 4.0),
    "firm_weights": Coefficient([0.9, 1.8, 2.1, 2.1, 1.8, 2.4], 0.7, -3.0, 6.0),
    "first_job_advantage": Coefficient(2.3, 1.0, -4.0, 5.0),
    "first_job_slope": Coefficient(-0.2, 0.5, -3.0, 2.0),
    "step_up": Coefficient(0.7, 0.4, 0.2, 3.0),
    "step_down": Coefficient(1.1, 0.4, 0.2, 3.0),
    "born_poor": Coefficient(2.6, 0.7, 0.1, 3.0),
    "born_poor_by_worker": Coefficient(-1.0, 0.5, -2.0, 0.5),
    "moving_cost_bend": Coefficient(3.0, 2.0, 1.0, 5.0),
    "moving_cost_ends": Coefficient([1.0, 1.0], 0.03, 0.97, 1.03),  # the paper's are rounded
    "log_efficiency": Coefficient(2.0, 1.0, -2.0, 8.0),
    "log_entry_margin": Coefficient(11.67, 0.3, 9.0, 13.0),
}
EARLIER = {
    "top_firm_gaps": Coefficient([0.03, 0.12], 0.05, 0.0, 0.25),
    "top_worker_gap": Coefficient(0.04, 0.03, 0.02, 0.05),
    "rich_population": Coefficient(0.725, 0.03, 0.68, 0.78),
    "born_poor_shift": Coefficient([0.0, 0.0], 0.3, -2.0, 2.0),
    "firm_tilt": Coefficient(0.0, 0.05, -1.0, 1.0),
    "moving_cost_rise": Coefficient([0.03, 0.03], 0.03, 0.01, 0.1),  # lowest and highest type
}
#: The differentials can be met, but only by an economy in which middle types, not the lowest,
#: cluster in poor regions and gain most from a subsidy. That is not the paper's economy.
OUT_OF_REACH = ("balancing_tax", "differential", "differential_lowest_type")
PULL = 0.02  # the cost of moving one spread from the guess; a miss of one tolerance costs 1
MOST_UNSTABLE = 0.88  # so that the paper's experiments with fixed rents start from a stable point
#: How far inside a one-sided target the model must be, so that rounding cannot undo it.
MARGINS = {"wage_gap": 0.01, "inequality_gap": 0.003}


def later_parameters(c: Values) -> dict[str, Any]:
    worker, firm = RANK[:, None], RANK[None, :]
    rungs = np.arange(TYPES) - np.arange(TYPES)[:, None]
    ladder = np.exp(np.minimum(-c["step_up"] * rungs, c["step_down"] * rungs))
    first_job = np.exp(c["first_job_advantage"] + c["first_job_slope"] * RANK)
    qualification = np.vstack([first_job, ladder])
    born_poor = expit(c["born_poor"] + c["born_poor_by_worker"] * RANK)
    location_value = sources.ASSUMED["firm_taste_scale"] * np.log(108)
    fitted = {
        "log_match_productivity": c["wage_level"]
        + c["worker_slope"] * worker
        + np.r_[0, np.cumsum(c["firm_steps"])]
        + c["complementarity"] * worker * firm,
        "separation_rate": np.exp(
            c["log_separation"]
            + c["separation_by_firm"] * firm
            + c["separation_curvature"] * firm**2
            + c["separation_by_worker"] * worker
        ),
        "skill_requirement": softmax(-c["skill_focus"] * (worker - firm) ** 2, axis=0),
        "firm_type_share": softmax(np.r_[c["firm_weights"], 0]),
        "qualification": qualification / qualification.max(),
        "amenity": amenity(sources.NET_AMENITY),
        "moving_cost": np.interp(
            np.linspace(0, 1, TYPES) ** c["moving_cost_bend"],
            [0, 1],
            c["moving_cost_ends"] * sources.MOVING_COST,
        ),
        "birth_share": np.c_[born_poor, 1 - born_poor] / TYPES,
        "match_efficiency": np.exp(c["log_efficiency"]) * qualification.max(),
        "entry_cost": location_value + np.exp(c["log_entry_margin"]),
    }
    return sources.PUBLISHED | sources.ASSUMED | fitted


def earlier_parameters(later: JobLadderModel, c: Values) -> dict[str, Any]:
    """Only what the paper lets differ between the periods."""
    p, padding = later.parameters, np.zeros(TYPES - 2)
    gaps = np.r_[padding, c["top_firm_gaps"]] + np.r_[padding, 0, c["top_worker_gap"]][:, None]
    odds = np.log(p.birth_share[:, 0] / p.birth_share[:, 1])
    born_poor = expit(odds + np.polyval(c["born_poor_shift"], RANK))
    changed = {
        "log_match_productivity": p.log_match_productivity - gaps,
        "firm_type_share": softmax(np.log(p.firm_type_share) + c["firm_tilt"] * RANK),
        "birth_share": np.c_[born_poor, 1 - born_poor] / TYPES,
        "moving_cost": p.moving_cost * (1 + np.interp(RANK, [-1, 1], c["moving_cost_rise"])),
    }
    return {**later.to_dict()["parameters"], **changed}


def amenity(net: float) -> Array:
    poor, rich = sources.ASSUMED["rent"]
    return np.array([poor - net, rich + net])


def build(header: Values, parameters: Values, **start: Values) -> JobLadderModel:
    model = sortscape.load_model({**header, "parameters": parameters, **start})
    assert isinstance(model, JobLadderModel)
    return model


def start_at(baseline: Allocation) -> Values:
    return {"vacancy_value": baseline.vacancy_value, "contact_rate": baseline.contact_rate}


def with_population(header: Values, parameters: Values, rich: float) -> JobLadderModel:
    """The model whose net amenities put this share of people in rich regions.

    At given amenities, a trial step of the optimiser could tip the economy. At a given population
    it cannot, so the published amenities enter as a constraint instead.
    """
    economy = build(header, parameters).economy
    policy = economy.no_policy()._replace(
        elasticity=np.zeros(2), population=np.array([1 - rich, rich])
    )
    system = PolicySystem(economy, policy)
    position = np.zeros(economy.size)
    position[economy.contact] = np.log(economy.parameters.match_efficiency / 5)
    point = damped_newton(system, system.evaluate(position, None))
    if point is None:
        raise sortscape.SolveError("A trial economy has no equilibrium. Narrow the bounds.")
    found = Allocation(economy, policy, point)
    poor_net, rich_net = economy.parameters.amenity - found.rent
    adjusted = {**parameters, "amenity": amenity((rich_net - poor_net) / 2)}
    return build(header, adjusted, start=start_at(found))


def assess(model: JobLadderModel) -> tuple[Array, Array]:
    """The misses to minimise, and the slack of each constraint; both in units of a tolerance."""
    misses, slack = [], []
    # These should rise with the type. Each step is a smooth constraint; their minimum is not.
    shapes = {
        "worker_sorting_step": worker_shares(model.baseline)[:, -1],
        "firm_sorting_step": firm_shares(model.baseline)[:, -1],
        "birth_value_step": birth_value(model.parameters, model.baseline.value) / 1000,
        "differential_step": -model.baseline_premiums.total[:, -1],
        "subsidy_step_fixed_rents": -experiment(model, None, np.inf).birth_value_net_of_rent / 10,
    }
    for row in sortscape.fit(model).to_dict("records"):
        name, low, high, value = row["moment"], row["low"], row["high"], row["model"]
        if name in shapes:
            slack += list(np.diff(shapes[name]) / 0.005 - 0.2)
        elif name == "largest_firm_type":  # a smooth stand-in for the rank
            sizes = model.baseline.employed.sum(axis=(0, 2))
            slack += list((sizes[5] - np.delete(sizes, 5)) / 0.02 - 1)
        elif np.isfinite(high - low):
            miss = (2 * value - low - high) / (high - low)
            if name in OUT_OF_REACH:
                misses.append(miss)
            else:
                misses.append(0.5 * miss * np.isfinite(row["target"]))
                slack += [0.97 - miss, 0.97 + miss]
        else:
            margins = min(value - low, high - value) / MARGINS.get(name, 0.002)
            slack.append(9 * np.tanh((margins - 1) / 9))  # bounded, whatever the units
    fixed_rents = sortscape.solve(model, sortscape.Scenario(housing_elasticity=np.inf))
    slack.append((MOST_UNSTABLE - fixed_rents.diagnostics.largest_eigenvalue) / 0.05)
    return np.array(misses), np.array(slack)


def calibrate(
    header: Values,
    coefficients: Mapping[str, Coefficient],
    parameters: Callable[[Values], Values],
    exact_amenity: bool,
    start: Array | None,
) -> tuple[JobLadderModel, Array]:
    """Without `exact_amenity`, the amenities in `parameters` are only a guess.

    Also returns the optimum, as a `start` from which the search is short.
    """
    sizes = [np.size(coefficient.guess) for coefficient in coefficients.values()]
    guess, spread, low, high = (
        np.concatenate([np.broadcast_to(*pair) for pair in zip(column, sizes, strict=True)])
        for column in zip(*coefficients.values(), strict=True)
    )
    unit = spread / 10  # small units keep the optimiser's first steps short

    def model_at(x: Array) -> JobLadderModel:
        parts = np.split(guess + unit * x, np.cumsum(sizes)[:-1])
        values = {n: v if v.size > 1 else v[0] for n, v in zip(coefficients, parts, strict=True)}
        return with_population(header, parameters(values), float(values["rich_population"]))

    @lru_cache(maxsize=256)
    def assessed(*x: float) -> tuple[float, Array, float]:
        model = model_at(np.array(x))
        misses, slack = assess(model)
        amenity_gap = model.parameters.amenity[1] - amenity(sources.NET_AMENITY)[1]
        moves = np.append(x * unit / spread, amenity_gap)
        return misses @ misses + PULL * moves @ moves, slack, amenity_gap

    constraints = [{"type": "ineq", "fun": lambda x: assessed(*x)[1]}]
    if exact_amenity:
        constraints.append({"type": "eq", "fun": lambda x: assessed(*x)[2]})
    found = minimize(
        lambda x: assessed(*x)[0],
        np.zeros(guess.size) if start is None else start,
        method="SLSQP",
        bounds=np.c_[low - guess, high - guess] / unit[:, None],
        constraints=constraints,
        options={"maxiter": 300, "ftol": 1e-7, "eps": 1e-5},
    )
    if not found.success:
        raise sortscape.SolveError(f"The calibration of {header['name']} failed: {found.message}")
    model = model_at(found.x)
    values = rounded(model.to_dict()["parameters"], 7)
    if exact_amenity:
        values = {**values, "amenity": amenity(sources.NET_AMENITY).round(2)}
    return build(header, values, start=rounded(start_at(model.baseline), 4)), found.x


def rounded(table: Values, digits: int) -> Values:
    """Published values stay exact."""
    to_digits = np.vectorize(lambda value: float(f"{value:.{digits}g}"))
    return {name: sources.PUBLISHED.get(name, to_digits(value)) for name, value in table.items()}


def main(folder: Path, starts: Sequence[Array | None] = (None, None)) -> None:
    """Writes both models, and the optimiser's two solutions."""
    later, first = calibrate(sources.later_header(), LATER, later_parameters, True, starts[0])
    earlier, second = calibrate(
        sources.earlier_header(
            lambda name: required(later, HasMoments).moments[name].compute(later)
        ),
        EARLIER,
        lambda c: earlier_parameters(later, c),
        False,
        starts[1],
    )
    (folder / OPTIMA).write_text(
        "".join(f"{' '.join(map(repr, x.tolist()))}\n" for x in (first, second))
    )
    for name, model in (("west-germany", later), ("west-germany-before-1995", earlier)):
        sortscape.save_model(model, folder / f"{name}.json")
        met = sortscape.fit(model)["met"]
        print(f"{name}: {met.sum()} of {len(met)} targets met")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
