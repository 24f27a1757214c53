"""The units of the wages in a user's spells: as they are stated, or else as they seem."""

from collections.abc import Iterator
from typing import NamedTuple

from sortscape.errors import InputError
from sortscape.estimation.data.records import Records
from sortscape.estimation.options import SpellOptions

#: A typical wage outside this range may well be for an hour, a week or a month.
_PLAUSIBLE_DAILY_WAGE = 40, 400
#: Only a wage that is too large for a day and for a month is taken to be yearly.
_SMALLEST_YEARLY_WAGE = 15_000


class WageUnits(NamedTuple):
    time: str
    currency: str
    typical_wage: float

    def doubts(self) -> Iterator[str]:
        """Yield a warning if the wages' size is no safe guide to their unit of time."""
        low, high = _PLAUSIBLE_DAILY_WAGE
        if not low < self.typical_wage < high:
            yield (
                f"Wages were taken to be paid per {self.time}, judging by their size. If they "
                "are not, every amount is wrong: estimate again with their unit of time "
                "(--wage-per). Turn hourly wages into daily ones first."
            )


def wage_units(records: Records, options: SpellOptions, typical_wage: float) -> WageUnits:
    if records.is_daily and options.wage_per not in (None, "day"):
        raise InputError(
            f"The wages were read as totals and divided by their days, so they are not per "
            f"{options.wage_per}. Leave their unit of time out (--wage-per), or say that they are "
            "rates (--wage-kind)."
        )
    is_yearly = typical_wage > _SMALLEST_YEARLY_WAGE and not records.is_daily
    likely_time = "year" if is_yearly else "day"
    likely_currency = "EUR" if records.has_iab_names else "units"
    return WageUnits(
        time=options.wage_per or likely_time,
        currency=options.currency or likely_currency,
        typical_wage=typical_wage,
    )
