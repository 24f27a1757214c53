"""Reads and cleans spells, and looks for what could mislead."""

from collections import Counter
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
from sortscape.numerics.arrays import Array

MOST_LOCATIONS = 12_000
_SAMPLED_WAGES = 300_000
_LONGEST_REGION_NAME = 70
_FIRMS_ARE_SPLIT = "Each counts as one firm in each location."
_FIRMS_STAY_WHOLE = (
    "Each stays one firm. Moving within it is no change of job, and a match's wage counts where "
    "the match began."
)


def as_spells(spells: Spells | Source) -> Spells:
    return spells if isinstance(spells, Spells) else Spells(spells)


def prepare(spells: Spells | Source, for_model: bool, split_firms: bool = False) -> Records:
    """Read and clean the spells. For a model, they need locations and times.

    `split_firms` says that the caller counts a firm once in each location, so that the notes do.
    """
    spells = as_spells(spells)
    rows = read_rows(spells, needed=("location", "year") if for_model else ())
    with naming(source_name(spells.source)):
        if rows.location is not None and len(rows.location.labels) > MOST_LOCATIONS:
            raise InputError(
                f"There are {len(rows.location.labels):,} locations, and the limit is "
                f"{MOST_LOCATIONS:,}. Group them into labour markets."
            )
        records = clean(rows, for_model)
    if spread_firms := _count_spread_firms(records, all_located=for_model):
        treatment = _FIRMS_ARE_SPLIT if split_firms else _FIRMS_STAY_WHOLE
        records.notes.append(f"Firms in more than one location: {spread_firms:,}. {treatment}")
    return records


def top_coding(records: Records) -> Iterator[str]:
    """Yield warnings about absurd wages, and about wages that pile up at each year's top."""
    stride = 1 + records.log_wage.size // _SAMPLED_WAGES
    log_wage = records.log_wage[::stride]
    years = np.zeros(log_wage.size)
    if records.timeline is not None:
        years = year_of(records.timeline.start[::stride].astype(float))
    piled = sum(_pile_at_top(log_wage[years == year]) for year in np.unique(years))
    absurd = np.count_nonzero(records.log_wage > np.median(log_wage) + np.log(300))
    if absurd:
        yield (
            f"Wages above 300 times the median: {absurd:,}. They are used as they are. If they are "
            "codes for missing values, leave those cells empty."
        )
    if piled > 0.005 * log_wage.size:
        yield (
            f"{piled / log_wage.size:.1%} of wages pile up at their year's highest value, so they "
            "look top-coded. They are used as they are, which understates the pay of the top "
            "workers and firms. Impute them first."
        )


def region_names(locations: Ids) -> list[str]:
    """Return valid names for the locations, distinct even where cutting makes two alike."""
    names = [_printable_name(label) for label in locations.labels.to_pylist()]
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name} #{number}".strip()
        for number, name in enumerate(names, 1)
    ]


def _printable_name(label: object) -> str:
    printable = "".join(character for character in str(label) if character.isprintable())
    return printable[:_LONGEST_REGION_NAME].strip()


def _count_spread_firms(records: Records, all_located: bool) -> int:
    """Count the firms that are in more than one location."""
    if records.location is None:
        return 0
    firm = records.firm.codes
    location = records.location.codes
    if not all_located:
        firm = firm[location >= 0]
        location = location[location >= 0]
    some_location = np.empty(len(records.firm.labels), location.dtype)
    some_location[firm] = location
    return np.unique(firm[some_location[firm] != location]).size


def _pile_at_top(log_wage: Array) -> int:
    """Count one year's wages at the top, if they are far denser there than just below it."""
    below_top = np.quantile(log_wage, 0.995) - log_wage
    at_top = int((below_top < 0.005).sum())
    just_below = int(((below_top >= 0.005) & (below_top < 0.105)).sum())
    is_pile = at_top >= max(5, 0.015 * log_wage.size, 0.5 * just_below)
    # Few distinct wages make piles everywhere.
    is_varied = np.unique(log_wage).size > min(100, log_wage.size / 2)
    return at_top if is_pile and is_varied else 0
