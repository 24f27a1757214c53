"""The levers, the ready-made policies, and what settings mean to the solver."""

from sortscape.core.fields import Bounds
from sortscape.core.header import Units
from sortscape.core.levers import Dimension, Lever, round_amount
from sortscape.core.scenario import Scenario, Settings
from sortscape.families.directed_search.parameters import Parameters
from sortscape.families.directed_search.solver.segment import Policy

LONGEST_SHOCK = 40


def declare_levers(p: Parameters, regions: Dimension, units: Units) -> tuple[Lever, ...]:
    grant, paid = round_amount(3 * p.wage_unit), "A constant head tax pays for it."
    worst, best = -100 * p.distant_precision, 100 * (p.local_precision - p.distant_precision)
    return (
        Lever(
            "moving_cost_change", "Moving costs", "% change", "It is not charged to the budget.",
            (), Bounds(-100, 1000), -100.0, 100.0, 5.0,
        ),
        Lever(
            "relocation_grant", "Relocation grant", f"{units.symbol} per move",
            f"For every move to another market, with or without a job. {paid}",
            (), Bounds(0, 10 * grant), 0.0, grant, grant / 50, charged=True,
        ),
        Lever(
            "vacancy_subsidy", "Vacancy subsidy", "% of the cost", f"In a market. {paid}",
            (regions,), Bounds(-1000, 95), -50.0, 75.0, 5.0, charged=True,
        ),
        Lever(
            "productivity_change", "Local productivity", "% change",
            "For good, in all of a market's jobs. It is not charged to the budget.",
            (regions,), Bounds(-90, 1000), -10.0, 10.0, 0.25,
        ),
        Lever(
            "shock", "Temporary shock", "% of productivity",
            "A further change in a market's productivity. Everyone knows when it will end.",
            (regions,), Bounds(-90, 1000), -30.0, 30.0, 1.0,
        ),
        Lever(
            "shock_duration", "Length of the shock", f"{units.time}s", "Rounded to whole periods.",
            (), Bounds(1, LONGEST_SHOCK), 1.0, LONGEST_SHOCK, 1.0, default=8.0, policy=False,
            advanced=True,
        ),
        Lever(
            "information_change", "Information on distant jobs", "points",
            "The change in the chance that a distant job's quality is known before it is taken. It "
            "is not charged to the budget.",
            (), Bounds(worst, best), worst, max(best, worst + 5), 5.0,
        ),
    )[: None if p.local_precision else -1]  # fmt: skip


def solver_policy(p: Parameters, settings: Settings) -> Policy:
    return Policy(
        moving_cost=float(settings["moving_cost_change"]) / 100,
        grant=float(settings["relocation_grant"]) / p.wage_unit,
        productivity=settings["productivity_change"] / 100,
        vacancy_subsidy=settings["vacancy_subsidy"] / 100,
        information=float(settings.get("information_change", 0)) / 100,
        shock=settings["shock"] / 100,
        duration=round(float(settings["shock_duration"])),
    )


def presets(p: Parameters, weakest: list[str], largest: str) -> tuple[Scenario, ...]:
    return (
        Scenario("Cut moving costs by a quarter", moving_cost_change=-25),
        Scenario("Relocation grant", relocation_grant=round_amount(p.wage_unit)),
        Scenario("Subsidise vacancies in weak markets", vacancy_subsidy=dict.fromkeys(weakest, 25)),
        Scenario("Raise their productivity", productivity_change=dict.fromkeys(weakest, 2)),
        Scenario(f"A slump in {largest}", shock={largest: -20}),
    )
