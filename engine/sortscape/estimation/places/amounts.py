"""A table's wages and rents in the model's unit of time, checked against the model's own."""

from dataclasses import dataclass, field

import numpy as np

from sortscape.core.fields import quoted
from sortscape.core.header import PER_YEAR, Units
from sortscape.errors import InputError
from sortscape.estimation.places.columns import INDEX, stated_currency, stated_unit
from sortscape.estimation.places.reading import Rows
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording

#: Units of time differ by a factor of at least 3.
_WRONG_UNIT, _FAR = 2.5, 1.5
#: Against the median.
_ODD = {"wage": 5.0, "rent": 8.0}
#: Of rents over wages.
_POSSIBLE, _LOW = (0.05, 0.7), 0.12


def currency_of(rows: Rows, given: str | None) -> str | None:
    """As it is given, or else as the headings state it."""
    named = {role: stated_currency(rows.headings[role]) for role in ("wage", "rent")}
    stated = [each for each in named.values() if each]
    if len({*stated, *filter(None, [stated_currency(given or "")])}) > 1:
        headings = " and ".join(quoted(rows.headings[role]) for role in named)
        raise InputError(
            f"The headings {headings}{f', and the currency {quoted(given)},' if given else ''} "
            "name different currencies. Use one throughout (--currency CODE)."
        )
    return given or next(iter(stated), None)


@dataclass
class Amounts:
    """`usual_wage` and `usual_rent` are the model's, averaged over where its people live."""

    rows: Rows
    units: Units
    usual_wage: float
    usual_rent: float
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def mean(self, values: Array) -> float:
        return float(shares_of(self.rows.numbers["population"]) @ values)

    def _per(self, role: str, unit: str) -> Array:
        return self.rows.numbers[role] * (PER_YEAR[unit] / self.units.per_year)

    def wages(self, given: str | None, same_currency: bool) -> tuple[Array, str]:
        """With the unit of time that they were in."""
        self._check_spread("wage")
        stated = given or stated_unit(self.rows.headings["wage"])
        if stated == INDEX:
            raise InputError("The wages are an index. Give amounts of money.")
        if stated is None and not same_currency:
            raise InputError(
                "In another currency, the size of the wages does not show their unit of time. "
                "Name it (--wage-per UNIT)."
            )
        unit = stated or self.units.time
        wage = self._per("wage", unit)
        ratio, found = self.mean(wage) / self.usual_wage, self.mean(self.rows.numbers["wage"])
        sizes = (
            f"Wages average {found:,.6g} a {unit}, which is {ratio:.3g} times the model's "
            f"{wording.flow(self.usual_wage, self.units)}."
        )
        if same_currency and not 1 / _WRONG_UNIT < ratio < _WRONG_UNIT:
            raise InputError(f"{sizes} {self._other_unit()}")
        if same_currency and not 1 / _FAR < ratio < _FAR:
            self.warnings.append(
                f"{sizes} Moving costs and tastes were kept as they are. Check the table's "
                "currency, unit of time and price level."
            )
        self.notes.append(f"The table's wages were read as amounts per {unit}.")
        return wage, unit

    def _other_unit(self) -> str:
        misfit = {
            u: abs(np.log(self.mean(self._per("wage", u)) / self.usual_wage)) for u in PER_YEAR
        }
        best = min(misfit, key=misfit.__getitem__)
        currency = "If they are in another currency, name it (--currency CODE)."
        if misfit[best] < np.log(_WRONG_UNIT):
            return f"They look like wages per {best}. If so, say so (--wage-per {best}). {currency}"
        return f"If they are per hour, in logs or in thousands, convert them. {currency}"

    def _check_spread(self, role: str) -> None:
        amounts = self.rows.numbers[role]
        gaps = np.abs(np.log(amounts / np.median(amounts)))
        if gaps[odd := int(gaps.argmax())] >= np.log(_ODD[role]):
            raise InputError(
                f"The {role} of {self.rows.names[odd]!r} is {amounts[odd]:,.6g}, against a median "
                f"of {np.median(amounts):,.6g}. Give every place's {role} in one unit."
            )

    def rents(self, given: str | None, wage: Array, wage_unit: str) -> Array:
        """Their level sets how much a rent rise hurts, so an index takes the model's level."""
        self._check_spread("rent")
        stated = given or stated_unit(self.rows.headings["rent"])
        unit, usual = stated or wage_unit, self.usual_rent / self.usual_wage
        if unit != INDEX:
            rent = self._per("rent", unit)
            share = self.mean(rent) / self.mean(wage)
            size = f"As amounts per {unit}, the table's rents are {wording.percent(share)} of wages"
            remedy = (
                "Fit the table again with their unit of time, or as an index (--rent-per UNIT)."
            )
            if _POSSIBLE[0] <= share <= _POSSIBLE[1]:
                if share < _LOW and not given:
                    self.warnings.append(f"{size}, which is little. {remedy}")
                else:
                    self.notes.append(f"{size}.")
                return rent
            if stated:
                raise InputError(f"{size}, which cannot be right. {remedy}")
            self.warnings.append(f"{size}, so they were read as an index instead. {remedy}")
        self.notes.append(
            "The table's rents were read as an index, and scaled to the source model's "
            f"{wording.percent(usual)} of wages."
        )
        index = self.rows.numbers["rent"]
        return index * (usual * self.mean(wage) / self.mean(index))
