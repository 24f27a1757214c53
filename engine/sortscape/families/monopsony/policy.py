"""The levers, and what their settings mean to the solver."""

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.core.header import Units
from sortscape.core.housing import housing_lever
from sortscape.core.levers import Lever, Option, round_amount
from sortscape.core.scenario import Settings
from sortscape.errors import InputError
from sortscape.families.monopsony.labels import CLASSES, Labels
from sortscape.families.monopsony.parameters import Parameters
from sortscape.families.monopsony.solver.economy import Policy
from sortscape.families.monopsony.solver.planner import WEIGHTS
from sortscape.numerics.arrays import Array, Mask

_MOBILITY = (
    ("both", "Workers and firms"),
    ("workers", "Only workers"),
    ("firms", "Only firms"),
    ("nobody", "Nobody"),
)


def declare_levers(
    labels: Labels, units: Units, wage: float, elasticities: Array
) -> tuple[Lever | Option, ...]:
    """`wage` need only have the right order of magnitude."""
    income = round_amount(wage / 5)

    def switch(name: str, label: str, help: str, *choices: tuple[str, str]) -> Option:
        return Option(name, label, help, choices, choices[0][0], advanced=True)

    return (
        Lever(
            "wage_subsidy", "Wage subsidy", "%",
            "Added to the wages that a firm cluster pays in a city. A flat tax on all earnings "
            "pays for it. A negative amount is a tax.",
            (labels.firms, labels.regions), Bounds(-90, 500), -25.0, 25.0, 0.5, charged=True,
        ),
        Lever(
            "basic_income", "Basic income", units.flow,
            "Paid to every worker, from a flat tax on all earnings. Firms keep their markdown.",
            (), Bounds(0, 100 * income), 0.0, income, income / 100, charged=True,
        ),
        Lever(
            "remote_work", "Remote work", "%",
            "The share of workers who may take a job in any city. For the short run, let only "
            "workers move.",
            (CLASSES,), Bounds(0, 90), 0.0, 60.0, 1.0,
        ),
        housing_lever(labels.regions, elasticities),
        Option(
            "mobility", "Who can move", "The others stay in their baseline cities. Workers can "
            "always change firms within a city.", _MOBILITY, "both",
        ),
        Option(
            "optimal_policy", "Optimal policy",
            "The planner's taxes on every job and firm. Utilitarian weights count everyone alike, "
            "Negishi weights by their baseline income, and equal-gain weights so that all gain "
            "alike. It replaces wage subsidies, the basic income and remote work.",
            (("none", "None"), *WEIGHTS), "none", policy=True,
        ),
        Lever(
            "housing_deregulation", "Housing deregulation", "%",
            "A rise in a city's housing elasticity. It adds homes as far as the rent exceeds the "
            "unregulated rent. It is not charged to the budget.",
            (labels.regions,), Bounds(-90, 1000), -50.0, 100.0, 1.0, advanced=True,
        ),
        Lever(
            "unregulated_rent", "Unregulated rent", "% of the lowest rent",
            "The rent at which deregulation would add no homes. The lower it is, the more "
            "deregulation does.",
            (), Bounds(0, 1000, open_low=True), 1.0, 150.0, 1.0, default=100.0, policy=False,
            advanced=True,
        ),
        switch(
            "amenities", "Amenities", "Endogenous ones respond to the numbers of low- and "
            "high-skilled residents.", ("fixed", "Fixed"), ("endogenous", "Endogenous"),
        ),
        Lever(
            "amenity_strength", "Strength of amenities", "% of the model's",
            "Scales the response of endogenous amenities. A strong one makes cities unstable.",
            (), Bounds(0, 1000), 0.0, 100.0, 5.0, default=100.0, policy=False, advanced=True,
        ),
        switch(
            "entry", "Number of firms", "With free entry, it changes until entrepreneurs gain "
            "nothing on average.", ("fixed", "Fixed"), ("free", "Free entry"),
        ),
        switch(
            "housing_shares", "Spending on housing", "Whether the low-skilled spend a larger share "
            "of their income on it.", ("equal", "The same share"), ("by-skill", "By skill"),
        ),
    )  # fmt: skip


def solver_policy(p: Parameters, settings: Settings, lowest_rent: float) -> Policy:
    _, K, A = p.shape
    mobility, by_skill = settings["mobility"], settings["housing_shares"] == "by-skill"
    if np.isinf(settings["housing_elasticity"][settings["housing_deregulation"] != 0]).any():
        raise InputError(
            "A fixed rent leaves nothing to deregulate. Choose a finite housing elasticity, or set "
            "the deregulation to zero."
        )
    strength = (settings["amenities"] == "endogenous") * settings["amenity_strength"] / 100
    return Policy(
        subsidy=settings["wage_subsidy"].T / 100,
        basic_income=float(settings["basic_income"]),
        remote=settings["remote_work"] @ p.classes / 100,
        deregulation=settings["housing_deregulation"] / 100,
        log_pivot=float(np.log(lowest_rent * settings["unregulated_rent"] / 100)),
        elasticity=settings["housing_elasticity"],
        workers_move=np.full(A, float(mobility in ("both", "workers"))),
        firms_move=np.full(K, float(mobility in ("both", "firms"))),
        spillover=p.amenity_spillover * strength,
        housing_share=p.housing_share_by_skill @ p.classes
        if by_skill
        else np.full(A, p.housing_share),
        free_entry=settings["entry"] == "free",
    )


def check_planner(settings: Settings) -> None:
    if any(settings[name].any() for name in ("wage_subsidy", "basic_income", "remote_work")):
        raise InputError(
            "The optimal policy sets all taxes itself, and has no remote work. Set the wage "
            "subsidy, the basic income and remote work to zero, or the optimal policy to none."
        )
    if (settings["mobility"], settings["amenities"], settings["entry"]) != (
        "both",
        "fixed",
        "fixed",
    ):
        raise InputError(
            "The optimal policy is derived for mobile workers and firms, fixed amenities and a "
            "fixed number of firms. Choose those, or set the optimal policy to none."
        )


def treated_by(policy: Policy) -> Mask:
    treated: Mask = policy.subsidy.any(axis=1) | (policy.deregulation != 0)
    return treated
