"""The levers, the ready-made policies, and what settings mean to the solver."""

from dataclasses import replace

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.core.header import Units
from sortscape.core.housing import housing_lever
from sortscape.core.levers import Dimension, Lever, Option, round_amount
from sortscape.core.scenario import Scenario, Settings
from sortscape.families.wage_posting.parameters import Parameters
from sortscape.families.wage_posting.solver.system import Policy
from sortscape.numerics.arrays import Array, Mask

MOBILITY = ("both", "Workers and firms"), ("firms", "Only firms"), ("nobody", "Nobody")


def declare_levers(
    p: Parameters, regions: Dimension, units: Units, elasticities: Array
) -> tuple[Lever | Option, ...]:
    most, homes = round_amount(p.wage_unit / 20), housing_lever(regions, elasticities)
    amounts, paid = Bounds(-100 * most, 100 * most), "A lump-sum tax on all residents pays for it."
    return (
        Lever(
            "benefit_indexation", "Benefits indexed to housing", "%",
            "At 100%, benefits after tax buy the same in every city. They rise where housing is "
            "dear, and fall elsewhere.",
            (), Bounds(0, 100), 0.0, 100.0, 5.0, charged=True,
        ),
        Lever(
            "subsidy", "Regional subsidy", units.flow, f"For every resident. {paid}",
            (regions,), amounts, -most, most, most / 50, charged=True,
        ),
        Lever(
            "benefit_change", "Benefits", "% change", f"Of a city's unemployment benefit. {paid}",
            (regions,), Bounds(-100, 200), -20.0, 20.0, 0.5, charged=True,
        ),
        Lever(
            "firm_subsidy", "Firm-location subsidy", units.flow, f"For every firm there. {paid}",
            (regions,), amounts, -2 * most, 2 * most, most / 25, charged=True,
        ),
        homes,
        Option(
            "mobility", "Who can move", "The others stay in their baseline cities. If firms stay, "
            "so does their number.", MOBILITY, "both",
        ),
        Lever(
            "migration_cost_change", "Migration cost", "% change",
            "Of the utility lost away from one's birthplace. It is not charged to the budget.",
            (), Bounds(-100, min(1000, 90 / max(p.migration_cost, 1e-3) - 100)), -100.0,
            min(100.0, 90 / max(p.migration_cost, 1e-3) - 100), 5.0, advanced=True,
        ),
        replace(
            homes, name="commercial_elasticity", label="Supply of premises", over=(), own=(),
            help="The percent growth in a city's premises for firms when their rent rises by 1%.",
            default=p.commercial_elasticity, advanced=True,
            plausible=None,
        ),
        Option(
            "skills", "Skill types", "With several, each has its own job ladder in each city. That "
            "changes the wage distributions, but not where people and firms are.",
            (("one", "One"), ("several", "Several")), "one", advanced=True,
        ),
        Lever(
            "skill_search", "Search by skill", "elasticity",
            "With several skill types: how the rate of meeting firms rises with skill.",
            (), Bounds(-3, 3), -2.0, 2.0, 0.1, policy=False, advanced=True,
        ),
    )  # fmt: skip


def solver_policy(p: Parameters, settings: Settings) -> Policy:
    return Policy(
        elasticity=settings["housing_elasticity"],
        commercial_elasticity=float(settings["commercial_elasticity"]),
        indexation=float(settings["benefit_indexation"]) / 100,
        benefit=settings["benefit_change"] / 100,
        subsidy=settings["subsidy"] / p.wage_unit,
        firm_subsidy=settings["firm_subsidy"] / p.wage_unit,
        migration_cost=float(settings["migration_cost_change"]) / 100,
        workers_move=settings["mobility"] == "both",
        firms_move=settings["mobility"] != "nobody",
    )


def presets(p: Parameters, low_wage: list[str]) -> tuple[Scenario, ...]:
    amount = round_amount(p.wage_unit / 50)
    return (
        Scenario("Index benefits to housing", benefit_indexation=100),
        Scenario("Subsidise low-wage cities", subsidy=dict.fromkeys(low_wage, amount)),
        Scenario("Attract firms there", firm_subsidy=dict.fromkeys(low_wage, 2.5 * amount)),
        Scenario("Raise benefits there", benefit_change=dict.fromkeys(low_wage, 10)),
        Scenario("Halve the migration cost", migration_cost_change=-50),
    )


def treated_by(policy: Policy, cities: int) -> Mask:
    amounts = np.abs(policy.benefit) + np.abs(policy.subsidy) + np.abs(policy.firm_subsidy)
    return np.broadcast_to(amounts > 0, cities)
