"""Each elasticity: supplied by the user, estimated, or else the paper's."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from sortscape.errors import InputError
from sortscape.families.monopsony.estimation.passthrough import FEWEST_YEARS, Changes, Slope
from sortscape.families.monopsony.parameters import PAPER, SUPPLIED

_WEAKEST_INSTRUMENT, _IMPRECISE, _SMALLEST, _LARGEST = 3.0, 0.25, 0.05, 50.0
_FEWEST_CITIES, _MOST_REPEATED = 10, 0.1


class Elasticities:
    def __init__(self, changes: Changes, supplied: Mapping[str, float]) -> None:
        self._supplied, self._years, self._panel = supplied, changes.years, changes.panel
        self.values: dict[str, float] = {}
        self.origins: dict[str, dict[str, str]] = {}
        self.warnings: list[str] = []
        self._errors: dict[str, float] = {}

        within = self._find("firm_labour_elasticity", changes.firm_labour)
        self._find("firm_location_elasticity", changes.firm_location)
        self._find("agglomeration", None)
        log_rent = changes.panel.log_rent
        if log_rent.shape[1] > 1:
            rents = np.diff(log_rent, prepend=np.nan)
            self._find("housing_elasticity", lambda: changes.housing(rents))
        else:
            rents = changes.city_bill / (1 + self._find("housing_elasticity", None))
            self.warnings += [
                "The rents do not vary by city and year, so the housing elasticity is the paper's "
                "for Canada. Give yearly rents, or supply it."
            ] * ("housing_elasticity" not in supplied)
        self._find(
            "city_labour_elasticity",
            lambda: changes.city_labour(rents, PAPER["housing_share"], within),
        )

    def _find(self, name: str, estimate: Callable[[], Slope] | None) -> float:
        if name in self._supplied:
            value, origin, note = self._supplied[name], "assumed", "Supplied by the user."
        elif estimate is None:
            value, origin, note = PAPER[name], "assumed", "Hong's figure for Canada."
        else:
            value, self._errors[name] = self._checked(name, estimate)
            origin, note = "estimated", f"With a standard error of {self._errors[name]:.2g}."
        self.values[name], self.origins[name] = value, {"origin": origin, "note": note}
        return value

    def _checked(self, name: str, estimate: Callable[[], Slope]) -> tuple[float, float]:
        label = SUPPLIED[name].lower()
        if self._years < FEWEST_YEARS:
            cause = f"it takes {FEWEST_YEARS} years, and the data has {self._years}"
        elif self._panel.repeated.mean() > _MOST_REPEATED:
            cause = "it takes a wage for each year, and many spells give one for several"
        elif name != "firm_labour_elasticity" and len(self._panel.log_rent) < _FEWEST_CITIES:
            cause = (
                f"it takes {_FEWEST_CITIES} cities, and the data has {len(self._panel.log_rent)}"
            )
        elif not (slope := estimate()).strength > _WEAKEST_INSTRUMENT:
            cause = "the data shows too few lasting shocks to stayers' wages"
        elif not _SMALLEST < slope.value < _LARGEST:
            cause = f"it comes out at {slope.value:.3g}, which is not credible"
        else:
            if not slope.error < _IMPRECISE * slope.value:
                self.warnings.append(
                    f"The elasticity of {label} is imprecise: {slope.value:.3g}, with a standard "
                    f"error of {slope.error:.2g}. Consider supplying it."
                )
            return float(f"{slope.value:.4g}"), slope.error
        raise InputError(
            f"The elasticity of {label} cannot be estimated: {cause}. Use more data, or supply a "
            f"value (--elasticity {name}=VALUE). The paper has {PAPER[name]:.3g}."
        )

    def table(self) -> pd.DataFrame:
        def source(name: str) -> str:
            given = "supplied" if name in self._supplied else "paper"
            return "estimated" if name in self._errors else given

        rows = [(n, self.values[n], self._errors.get(n, np.nan), source(n)) for n in SUPPLIED]
        return pd.DataFrame(rows, columns=["parameter", "value", "standard_error", "source"])
