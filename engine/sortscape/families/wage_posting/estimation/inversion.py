"""The inversion of appendix G, from employers' wages and sizes and their cities' flows."""

from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType
from typing import Any, cast

import numpy as np
import pandas as pd

from sortscape.core.header import data_target
from sortscape.core.views import Chart
from sortscape.errors import InputError, SolveError
from sortscape.estimation.panel_types import PanelFit, TableRequest, TableRows, origins_of
from sortscape.families.wage_posting import readings, refit
from sortscape.families.wage_posting.parameters import PARAMETER_NAMES, Parameters, Start
from sortscape.families.wage_posting.solver.allocation import Allocation
from sortscape.families.wage_posting.solver.inversion import invert
from sortscape.families.wage_posting.solver.system import Equilibria, Policy
from sortscape.numerics.arrays import Array, shares_of, sums_by
from sortscape.presentation.charts import by

SUPPLIED = MappingProxyType(
    {
        "vacancy_curvature": "Curvature of vacancy costs",
        "matching_elasticity": "Matching elasticity",
        "firm_mobility": "Firms' mobility",
        "pareto_shape": "Pareto shape",
        "worker_mobility": "Workers' mobility",
    }
)
FEWEST_EMPLOYERS = 200
_NOTES = (
    "Wages must be what employers pay for the same skill, such as their AKM effects, and free of "
    "noise. Noise passes for differences in productivity.",
    "The data does not show the benefit or the rent of premises. The replacement rate and "
    "premises' share of wages are those of the model that the estimate starts from.",
)
_WEAK = (
    "Firms' mobility is weakly identified. In simulations with millions of workers it is often a "
    "third off, and can be twice the truth. The response of firms to any policy depends on it, so "
    "supply it, or vary it in a robustness check."
)
_SAME_LAND = (
    "The housing elasticity takes all locations to have as much land. If some group several "
    "cities, it can be far off: add the column land, with their number."
)


class _Estimation:
    """Each step sets some parameters, and records where they come from."""

    def __init__(self, like: Allocation, rows: TableRows, request: TableRequest) -> None:
        self.like, self.request, self.cities = like, request, rows.by_location
        self.city, self.size, cities = rows.location, rows.numbers["size"], len(rows.locations)
        self.wage, counts = rows.numbers["wage"], np.bincount(self.city)
        if counts.min() < FEWEST_EMPLOYERS:
            raise InputError(
                f"{rows.locations[counts.argmin()]!r} has {counts.min()} employers, and each city "
                f"needs {FEWEST_EMPLOYERS}. Group the cities into clusters."
            )
        self.p, self.found = (
            refit.resized(like.parameters, cities, like.population),
            dict[str, float](),
        )
        self.p = replace(self.p, **cast(dict[str, Any], request.supplied))
        self.warnings: list[str] = []

        self.employed = jobs = sums_by(self.city, self.size)
        money = sums_by(self.city, self.size * rows.numbers["wage"]) / jobs
        unit = (
            self.p.wage_unit * self._mean(money) / np.average(like.mean_wage, weights=like.employed)
        )
        replacement = (
            np.average(1 / like.mean_wage, weights=like.employed) * like.parameters.wage_unit
        )
        self.p = replace(
            self.p, wage_unit=unit, benefit=self.p.benefit * replacement / self._mean(unit / money)
        )
        self._set(separation_rate=self._mean(self.cities["separation_rate"]))
        finding, delta = self.cities["job_finding_rate"], self.p.turnover
        self._set(
            search_advantage=readings.search_advantage(
                finding, self._mean(self.cities["job_switching_rate"]), delta, jobs
            )
        )
        people, self.contact = jobs * (1 + delta / finding), finding / self.p.search_advantage
        self.aim = Start(shares_of(people), counts / people.sum(), money)
        self.searchers = (jobs + self.p.search_advantage * (people - jobs)) / people.sum()
        self.rungs = readings.rungs(
            self.city, rows.numbers["wage"] / unit, self.size, self.contact / delta
        )
        self._vacancies(people.sum())
        self._housing()
        if "migration_rate" in self.cities:
            rate = float(self.aim.population @ self.cities["migration_rate"])
            self._set(
                migration_cost=readings.migration_cost(
                    self.aim.population, rate, self.p.worker_mobility
                )
            )
        self._firms()

    def _mean(self, by_city: Array) -> float:
        return float(np.average(by_city, weights=self.employed))

    def _set(self, error: float = np.nan, **values: Any) -> None:
        """What the user supplied stays."""
        own = {n: v for n, v in values.items() if n not in self.request.supplied}
        for name, value in own.items():
            bounds = Parameters.__dataclass_fields__[name].metadata["bounds"]
            if not bounds.low <= np.min(value) <= bounds.high:
                raise InputError(
                    f"{name} comes out at {np.min(value):.3g}, which the model rules out. Check "
                    f"the data{f', or supply it (--elasticity {name}=VALUE)' * (name in SUPPLIED)}."
                )
        self.p, self.found = replace(self.p, **own), self.found | dict.fromkeys(own, error)

    def _vacancies(self, people: float) -> None:
        """(53), the level of (41), and (55)."""
        x, v = self.rungs.profit, self.rungs.vacancies + np.log(people)
        if "vacancy_curvature" not in self.request.supplied:
            # The rank instruments both, since their noise would bias the ratio of (53).
            slopes = [(each @ (readings.EDGES[1:] - readings.EDGES[1:].mean())) for each in (x, v)]
            self._set(vacancy_curvature=self._mean(slopes[0]) / self._mean(slopes[1]))
        gamma = self.p.vacancy_curvature
        tightness = (x - gamma * (v + np.log(self.searchers)[:, None])).mean(axis=1) / (1 + gamma)
        slope, error = readings.regress(np.log(self.contact), tightness)
        if error < 0.1 and 0 <= slope <= 0.9:
            self._set(error, matching_elasticity=slope)
        elif "matching_elasticity" not in self.request.supplied:
            self.warnings.append(
                "The cities do not tell the matching elasticity, so it is not estimated."
            )
        self._set(
            matching_efficiency=np.exp(
                self._mean(np.log(self.contact) - self.p.matching_elasticity * tightness)
            )
        )

    def _housing(self) -> None:
        """(56), which takes all land to have one supply curve."""
        income = self.employed * (
            self.aim.wage
            + self.p.benefit * self.p.wage_unit * self.p.turnover / self.cities["job_finding_rate"]
        )
        slope, error = readings.regress(
            np.log(self.cities["rent"]), np.log(income / self.cities.get("land", 1))
        )
        if error < slope / 3 and slope < 1:
            self._set(error / slope**2, housing_elasticity=np.full(income.size, 1 / slope - 1))
            self.warnings += [_SAME_LAND] * ("land" not in self.cities)
        else:
            self.warnings.append(
                "Rents do not rise clearly with cities' incomes, so the housing elasticity is not "
                "estimated."
            )

    def _firms(self) -> None:
        """The shape and ϑ, so that the equilibrium has the cities' distributions of wages."""
        from scipy.optimize import least_squares

        names = [n for n in ("pareto_shape", "firm_mobility") if n not in self.request.supplied]
        aim, tried = self.aim._replace(wage=self.aim.wage / self.p.wage_unit), [0]

        def misses(logs: Array) -> Array:
            tried[0] += 1
            self.request.advance(min(tried[0] / 40, 0.95))
            p, reference = invert(
                replace(self.p, **dict(zip(names, np.exp(logs), strict=True))), aim
            )
            system = Equilibria(p, reference, Policy(p.housing_elasticity, p.commercial_elasticity))
            wages = Allocation(system, system.guess(0 * system.origin)).wages
            gaps = np.log(
                wages.at_ranks(wages.wage, readings.RANKS) / p.wage_unit / self.rungs.quantiles
            )
            misses: Array = (np.sqrt(aim.population)[:, None] * gaps).ravel()
            return misses

        if not names:
            return
        low, high = np.log(
            [{"pareto_shape": (4, 60), "firm_mobility": (0.2, 40)}[n] for n in names]
        ).T
        first = np.log([getattr(self.p, n) for n in names]).clip(low + 0.01, high - 0.01)
        try:
            found = least_squares(
                misses, first, bounds=(low, high), diff_step=1e-4, xtol=1e-4, ftol=1e-5, max_nfev=25
            )
        except SolveError as error:
            raise SolveError(
                f"{error} Or supply {' and '.join(names)} (--elasticity NAME=VALUE)."
            ) from None
        for name, log, at_bound in zip(names, found.x, found.active_mask, strict=True):
            self._set(**{name: float(np.exp(log))})
            if at_bound:
                self.warnings.append(
                    f"{SUPPLIED[name]} is at the end of its range, and so not identified. Supply "
                    "it."
                )
            elif name == "firm_mobility":
                self.warnings.append(_WEAK)

    def targets(self) -> Iterator[dict[str, Any]]:
        city, logs = self.city, np.log(self.wage)
        spread = np.average(
            (logs - (sums_by(city, self.size * logs) / self.employed)[city]) ** 2, weights=self.size
        )
        for moment, value in (
            ("job_finding_rate", self._mean(self.cities["job_finding_rate"])),
            ("job_switching_rate", self._mean(self.cities["job_switching_rate"])),
            ("employer_size", float(self.size.mean())),
            ("sd_log_wage", float(spread**0.5)),
        ):
            yield data_target(moment, value)


def estimate(like: Allocation, rows: TableRows, request: TableRequest) -> PanelFit:
    found = _Estimation(like, rows, request)
    p, aim, rent = found.p, found.aim, found.cities["rent"]
    share = (like.population @ like.premises_rent) / (like.population @ like.mean_wage)
    premises = rent * share * (aim.population @ aim.wage) / (aim.population @ rent)

    def source(name: str) -> str:
        return (
            "supplied"
            if name in request.supplied
            else "estimated"
            if name in found.found
            else "kept"
        )

    fitted = "log_amenity", "log_productivity", "location_cost", "log_housing_supply", "wage_unit"
    origins = origins_of(PARAMETER_NAMES, [*found.found, *fitted], request.supplied)
    listed = dict.fromkeys([*SUPPLIED, *found.found])
    values = [
        (n, float(np.mean(getattr(p, n))), found.found.get(n, np.nan), source(n)) for n in listed
    ]
    ranks = [f"{100 * rank:.0f}" for rank in (readings.EDGES[1:] + readings.EDGES[:-1]) / 2]
    ladder = {
        name: p.wage_unit * aim.population @ getattr(found.rungs, name.lower())
        for name in ("Wage", "Product")
    }
    chart = Chart(
        "Wages and the productivity that they imply",
        "lines",
        by(ranks, ladder).rename_axis("Percentile of offers"),
        "Money",
        0,
    )
    return PanelFit(
        fields=refit.file_fields(p, aim, np.array([rent, premises]))
        | {"regions": list(rows.locations), "targets": list(found.targets())},
        origins=origins,
        notes=_NOTES,
        warnings=found.warnings,
        elasticities=pd.DataFrame(
            values, columns=["parameter", "value", "standard_error", "source"]
        ),
        cities={
            "population_share": aim.population,
            "mean_wage": aim.wage,
            "contact_rate": found.contact,
        },
        charts=(chart,),
    )
