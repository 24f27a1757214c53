"""A table's wages and rents in the model's unit of time, checked against the model's own."""

from dataclasses import dataclass, field

import numpy as np

from sortscape.core.fields import quoted
from sortscape.core.header import PER_YEAR, Units
from sortscape.errors import InputError
from sortscape.estimation.places.reading import PlaceRows
from sortscape.estimation.places.tables.headings import plain, stated_currency
from sortscape.estimation.places.tables.vocabulary import HOUR, INDEX, MEDIAN
from sortscape.numerics.arrays import Array, shares_of
from sortscape.presentation import wording

#: Wages that differ from the model's by this factor are refused. Units of time differ by 3 or more.
_WRONG_UNIT = 2.5
#: Those that differ by this one get a warning.
_FAR_FROM_MODEL = 1.5
#: Weeks, months and years differ by more than the square of this factor.
_CLEARLY_THIS_UNIT = 2.0
#: These currencies are worth about the same, so wages that differ by this factor are refused.
_SIMILAR_CURRENCIES = ("EUR", "GBP", "CHF", "USD", "CAD", "AUD")
_WRONG_UNIT_ABROAD = 5.0
_DOLLARS = ("USD", "CAD", "AUD", "NZD")
USUAL_HOURS = 40.0
WAGE_UNITS = (HOUR, *PER_YEAR)
RENT_UNITS = (*PER_YEAR, INDEX)
#: Rents as a share of wages: the possible range, and what is little.
_LOWEST_RENT_SHARE = 0.05
_HIGHEST_RENT_SHARE = 0.7
_LOW_RENT_SHARE = 0.12
_RENT_REMEDY = "Fit the table again with their unit of time, or as an index (--rent-per UNIT)."


def currency_of(rows: PlaceRows, given: str | None, usual: str) -> str | None:
    """Return the currency that is given, or else the one that the tables show.

    `usual` is the model's, which settles whose dollars are meant where nothing else does.
    """
    wage = rows.columns["wage"]
    rent = rows.columns["rent"]
    stated = {wage.currency, rent.currency, stated_currency(plain(given or ""))} - {None, "$"}
    if len(stated) > 1:
        sources = f"The headings {quoted(wage.heading)} and {quoted(rent.heading)}"
        if given:
            sources += f", and the currency {quoted(given)},"
        raise InputError(
            f"{sources} name different currencies. Use one throughout (--currency CODE)."
        )
    shown = [*stated, wage.likely_currency, rent.likely_currency, wage.currency, rent.currency]
    codes = [currency for currency in shown if currency and currency != "$"]
    if given or codes or "$" not in shown:
        return given or next(iter(codes), None)
    return usual if usual in _DOLLARS else "USD"


@dataclass
class Amounts:
    """Converts a table's amounts, and collects what there is to say about them."""

    rows: PlaceRows
    units: Units
    #: The model's, averaged over where its people live.
    usual_wage: float
    usual_rent: float
    #: Those of a week's work, for hourly wages.
    hours: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def mean(self, values: Array) -> float:
        """Return the mean over the table's people."""
        return float(shares_of(self.rows.sizes) @ values)

    def wages(self, given_unit: str | None, currency: str, is_model_s: bool) -> tuple[Array, str]:
        """Return the wages in the model's unit of time, and the unit that they were in."""
        column = self.rows.columns["wage"]
        stated = given_unit or column.unit
        if stated == INDEX:
            raise InputError("The wages are an index. Give amounts of money.")
        is_similar = {currency.upper(), self.units.currency} <= set(_SIMILAR_CURRENCIES)
        if stated is None and column.may_omit_unit and (is_model_s or is_similar):
            likeliest = min(("year", "month", "week"), key=self._misfit)
            if self._misfit(likeliest) < np.log(_CLEARLY_THIS_UNIT):
                stated = likeliest
                self.notes.append("The table gives no unit of time, so the wages' size decided it.")
        fits_as_it_is = is_similar and self._misfit(self.units.time) < np.log(_FAR_FROM_MODEL)
        if stated is None and not is_model_s and not fits_as_it_is:
            raise InputError(
                "In another currency, the size of the wages does not show their unit of time. "
                "Name it (--wage-per UNIT)."
            )
        unit = stated or self.units.time
        wage = self._converted("wage", unit)
        if is_model_s or is_similar:
            self._check_level(wage, unit, is_model_s)
        self.notes.append(f"The table's wages were read as amounts per {unit}, in {currency}.")
        if MEDIAN.search(plain(column.heading)):
            self.notes.append("The table's wage is a median, and stands in for the mean.")
        self._remark_on_hours(unit)
        return wage, unit

    def assume_currency(self, seems_abroad: bool) -> None:
        """Say that the table's amounts were taken to be in the model's currency."""
        assumed = "The table names no currency, so it was taken to be the model's"
        if seems_abroad:
            self.warnings.append(
                f"{assumed}, {self.units.currency}. But the places' codes or coordinates suggest a "
                "country with another one. Name the currency (--currency CODE)."
            )
        else:
            self.notes.append(f"{assumed} (--currency CODE).")

    def _remark_on_hours(self, unit: str) -> None:
        if unit != HOUR:
            if self.hours is not None:
                self.warnings.append("The hours were not used, since the wages are not hourly.")
        elif self.hours is None:
            self.warnings.append(
                f"The wages are hourly, and a week was taken to have {USUAL_HOURS:g} paid hours. "
                "That is our assumption: give the hours (--hours NUMBER)."
            )
        else:
            self.notes.append(
                f"The table's hourly wages were taken for {self.hours:g} hours a week."
            )

    def rents(self, given_unit: str | None, wage: Array, wage_unit: str) -> Array:
        """Return the rents in the model's unit of time. `wage` is in that unit already."""
        stated = given_unit or self.rows.columns["rent"].unit
        unit = stated or self._likely_unit_of_rents(wage, wage_unit)
        if unit == INDEX:
            return self._scaled_index(wage)
        rent = self._converted("rent", unit)
        share = self.mean(rent) / self.mean(wage)
        size = f"As amounts per {unit}, the table's rents are {wording.percent(share)} of wages"
        if not _LOWEST_RENT_SHARE <= share <= _HIGHEST_RENT_SHARE:
            if stated:
                raise InputError(f"{size}, which cannot be right. {_RENT_REMEDY}")
            self.warnings.append(f"{size}, so they were read as an index instead. {_RENT_REMEDY}")
            return self._scaled_index(wage)
        if share < _LOW_RENT_SHARE and not given_unit:
            self.warnings.append(f"{size}, which is little. {_RENT_REMEDY}")
        else:
            self.notes.append(f"{size}.")
        return rent

    def _likely_unit_of_rents(self, wage: Array, wage_unit: str) -> str:
        """Return the wages' unit, unless rents only make sense by the month, as is usual."""

        def share_if(unit: str) -> float:
            return self.mean(self._converted("rent", unit)) / self.mean(wage)

        is_possible = _LOWEST_RENT_SHARE <= share_if(wage_unit) <= _HIGHEST_RENT_SHARE
        if not is_possible and _LOW_RENT_SHARE <= share_if("month") <= _HIGHEST_RENT_SHARE:
            return "month"
        return wage_unit

    def _converted(self, role: str, unit: str) -> Array:
        hours = self.hours or USUAL_HOURS
        per_year = hours * PER_YEAR["week"] if unit == HOUR else PER_YEAR[unit]
        return self.rows.numbers[role] * (per_year / self.units.per_year)

    def _scaled_index(self, wage: Array) -> Array:
        """Return rents with the model's share of wages, which sets how much a rent rise hurts."""
        usual_share = self.usual_rent / self.usual_wage
        self.notes.append(
            "The table's rents were read as an index, and scaled to the source model's "
            f"{wording.percent(usual_share)} of wages."
        )
        index = self.rows.numbers["rent"]
        return index * (usual_share * self.mean(wage) / self.mean(index))

    def _check_level(self, wage: Array, unit: str, is_model_s: bool) -> None:
        """Compare the converted wages with the model's."""
        ratio = self.mean(wage) / self.usual_wage
        comparison = (
            f"Wages average {self.mean(self.rows.numbers['wage']):,.6g} per {unit}, which is "
            f"{ratio:.3g} times the model's {wording.flow(self.usual_wage, self.units)}."
        )
        limit = _WRONG_UNIT if is_model_s else _WRONG_UNIT_ABROAD
        if not 1 / limit < ratio < limit:
            raise InputError(f"{comparison} {self._suggest_unit()}")
        if is_model_s and not 1 / _FAR_FROM_MODEL < ratio < _FAR_FROM_MODEL:
            self.warnings.append(
                f"{comparison} Moving costs and tastes were kept as they are. Check the table's "
                "currency, unit of time and price level."
            )

    def _misfit(self, unit: str) -> float:
        return float(abs(np.log(self.mean(self._converted("wage", unit)) / self.usual_wage)))

    def _suggest_unit(self) -> str:
        best = min(WAGE_UNITS, key=self._misfit)
        currency = "If they are in another currency, name it (--currency CODE)."
        if self._misfit(best) < np.log(_WRONG_UNIT):
            return f"They look like wages per {best}. If so, say so (--wage-per {best}). {currency}"
        return f"If they are totals, in logs or in thousands, convert them. {currency}"
