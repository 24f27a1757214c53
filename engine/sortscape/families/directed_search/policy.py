"""The levers, the ready-made policies, and what settings mean to the solver."""

import math
from typing import NamedTuple

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.core.header import Units
from sortscape.core.levers import Dimension, Lever, round_amount
from sortscape.core.scenario import Scenario, Settings
from sortscape.families.directed_search.parameters import Parameters
from sortscape.numerics.arrays import Array, Mask

LONGEST_SHOCK = 40
_PAID_BY_TAX = "A constant head tax pays for it."


class Policy(NamedTuple):
    """A scenario as the solver takes it.

    Amounts are multiples of the wage unit, and changes are proportions.
    """

    moving_cost_change: float = 0.0
    grant: float = 0.0
    productivity_change: Array | float = 0.0
    vacancy_subsidy: Array | float = 0.0
    information_change: float = 0.0
    #: A further change in productivity, for `shock_duration` periods.
    shock: Array | float = 0.0
    shock_duration: int = 0

    @property
    def is_empty(self) -> bool:
        national = self.moving_cost_change or self.grant or self.information_change
        return not (national or self.treated.any())

    @property
    def changes_productivity(self) -> bool:
        return bool(np.any(self.productivity_change) or np.any(self.shock))

    @property
    def treated(self) -> Mask:
        """Which markets have a subsidy or a change in productivity of their own."""
        size = np.abs(self.vacancy_subsidy) + np.abs(self.productivity_change) + np.abs(self.shock)
        return np.asarray(size > 0)


def solver_policy(parameters: Parameters, settings: Settings) -> Policy:
    return Policy(
        moving_cost_change=float(settings["moving_cost_change"]) / 100,
        grant=float(settings["relocation_grant"]) / parameters.wage_unit,
        productivity_change=settings["productivity_change"] / 100,
        vacancy_subsidy=settings["vacancy_subsidy"] / 100,
        information_change=float(settings.get("information_change", 0)) / 100,
        shock=settings["shock"] / 100,
        shock_duration=round(float(settings["shock_duration"])),
    )


def declare_levers(parameters: Parameters, regions: Dimension, units: Units) -> tuple[Lever, ...]:
    large_grant = round_amount(3 * parameters.wage_unit)
    levers = [
        Lever(
            name="moving_cost_change",
            label="Moving costs",
            unit="% change",
            help="It is not charged to the budget.",
            over=(),
            bounds=Bounds(-100, 1000),
            low=-100.0,
            high=100.0,
            step=5.0,
        ),
        Lever(
            name="relocation_grant",
            label="Relocation grant",
            unit=f"{units.symbol} per move",
            help=f"For every move to another market, with or without a job. {_PAID_BY_TAX}",
            over=(),
            bounds=Bounds(0, 10 * large_grant),
            low=0.0,
            high=large_grant,
            step=large_grant / 50,
            charged=True,
        ),
        Lever(
            name="vacancy_subsidy",
            label="Vacancy subsidy",
            unit="% of the cost",
            help=f"In a market. {_PAID_BY_TAX}",
            over=(regions,),
            bounds=Bounds(-1000, 95),
            low=-50.0,
            high=75.0,
            step=5.0,
            charged=True,
        ),
        *_productivity_levers(regions, units),
    ]
    # Distant signals cannot be better than local ones, so without those there is nothing to move.
    if parameters.local_precision > 0:
        levers.append(_information_lever(parameters))
    return tuple(levers)


def _productivity_levers(regions: Dimension, units: Units) -> tuple[Lever, ...]:
    return (
        Lever(
            name="productivity_change",
            label="Local productivity",
            unit="% change",
            help="For good, in all of a market's jobs. It is not charged to the budget.",
            over=(regions,),
            bounds=Bounds(-90, 1000),
            low=-10.0,
            high=10.0,
            step=0.25,
        ),
        Lever(
            name="shock",
            label="Temporary shock",
            unit="% of productivity",
            help="A further change in a market's productivity. Everyone knows when it will end.",
            over=(regions,),
            bounds=Bounds(-90, 1000),
            low=-30.0,
            high=30.0,
            step=1.0,
        ),
        Lever(
            name="shock_duration",
            label="Length of the shock",
            unit=f"{units.time}s",
            help="Rounded to whole periods.",
            over=(),
            bounds=Bounds(1, LONGEST_SHOCK),
            low=1.0,
            high=LONGEST_SHOCK,
            step=1.0,
            default=8.0,
            policy=False,
            advanced=True,
        ),
    )


def _information_lever(parameters: Parameters) -> Lever:
    no_signal = -100 * parameters.distant_precision
    as_good_as_local = 100 * (parameters.local_precision - parameters.distant_precision)
    step = 5.0
    return Lever(
        name="information_change",
        label="Information on distant jobs",
        unit="points",
        help=(
            "The change in the chance that a distant job's quality is known before it is taken. It "
            "is not charged to the budget."
        ),
        over=(),
        bounds=Bounds(no_signal, as_good_as_local),
        low=no_signal,
        high=max(as_good_as_local, no_signal + step),
        step=step,
    )


def declare_presets(
    parameters: Parameters, regions: Dimension, population: Array
) -> tuple[Scenario, ...]:
    """Return ready-made scenarios. Weak markets are the least productive quarter."""
    quarter = math.ceil(len(regions) / 4)
    least_productive = np.argsort(parameters.mean_productivity)[:quarter]
    weak = [str(regions.keys[market]) for market in sorted(least_productive)]
    largest = str(regions.keys[population.argmax()])
    return (
        Scenario("Cut moving costs by a quarter", moving_cost_change=-25),
        Scenario("Relocation grant", relocation_grant=round_amount(parameters.wage_unit)),
        Scenario("Subsidise vacancies in weak markets", vacancy_subsidy=dict.fromkeys(weak, 25)),
        Scenario("Raise their productivity", productivity_change=dict.fromkeys(weak, 2)),
        Scenario(f"A slump in {largest}", shock={largest: -20}),
    )
