"""Reads and cleans spells, and looks for what could mislead."""

from collections.abc import Iterator

import numpy as np

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import Records, clean
from sortscape.estimation.data.spells import Spells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.dates import year_of
from sortscape.files.tables.sources import Source, source_name

MOST_LOCATIONS = 12_000
_SAMPLE = 300_000
_SPLIT = "Each counts as one firm in each location."
_WHOLE = (
    "Each stays one firm. Moving within it is no change of job, and a match's wage counts where "
    "the match began."
)


def as_spells(spells: Spells | Source) -> Spells:
    return spells if isinstance(spells, Spells) else Spells(spells)


def prepare(spells: Spells | Source, for_model: bool, split_firms: bool = False) -> Records:
    spells = as_spells(spells)
    rows = read_rows(spells, ("location", "year") if for_model else ())
    with naming(source_name(spells.source)):
        if rows.location is not None and len(rows.location.labels) > MOST_LOCATIONS:
            raise InputError(
                f"There are {len(rows.location.labels):,} locations, and the limit is "
                f"{MOST_LOCATIONS:,}. Group them into labour markets."
            )
        records = clean(rows, for_model)
    if records.location is not None:
        firm, location = records.firm.codes, records.location.codes
        one = np.empty(len(records.firm.labels), location.dtype)
        known = slice(None) if for_model else location >= 0
        one[firm[known]] = location[known]
        if spread := np.unique(firm[known][one[firm[known]] != location[known]]).size:
            treatment = _SPLIT if split_firms else _WHOLE
            records.notes.append(f"Firms in more than one location: {spread:,}. {treatment}")
    return records


def top_coding(records: Records) -> Iterator[str]:
    """A pile of wages at each year's top, far denser than the wages below; or absurd wages."""
    every = 1 + records.log_wage.size // _SAMPLE
    wages = records.log_wage[::every]
    years = np.zeros(wages.size)
    if records.timeline is not None:
        years = year_of(records.timeline.start[::every].astype(float))
    piled = 0
    for year in np.unique(years):
        own = wages[years == year]
        below = np.quantile(own, 0.995) - own
        top, next_down = (below < 0.005).sum(), ((below >= 0.005) & (below < 0.105)).sum()
        varied = np.unique(own).size > min(100, own.size / 2)  # few wages make piles everywhere
        piled += top if top >= max(5, 0.015 * own.size, 0.5 * next_down) and varied else 0
    if absurd := np.count_nonzero(records.log_wage > np.median(wages) + np.log(300)):
        yield (
            f"Wages above 300 times the median: {absurd:,}. They are used as they are. If they are "
            "codes for missing values, leave those cells empty."
        )
    if piled > 0.005 * wages.size:
        yield (
            f"{piled / wages.size:.1%} of wages pile up at their year's highest value, so they "
            "look top-coded. They are used as they are, which understates the pay of the top "
            "workers and firms. Impute them first."
        )


def region_names(locations: Ids) -> list[str]:
    """Valid as names, and distinct even where cutting makes two alike."""
    names = [
        "".join(filter(str.isprintable, str(n)))[:70].strip() for n in locations.labels.to_pylist()
    ]
    return [
        n if n and names.count(n) == 1 else f"{n} #{i + 1}".strip() for i, n in enumerate(names)
    ]
