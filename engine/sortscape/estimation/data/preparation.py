"""Reads and cleans spells, and looks for what could mislead."""

from collections import Counter

import numpy as np

from sortscape.core.fields import naming
from sortscape.errors import InputError
from sortscape.estimation.data.reading import read_rows
from sortscape.estimation.data.records import Records, clean
from sortscape.estimation.data.spells import Spells
from sortscape.files.tables.cells import Ids
from sortscape.files.tables.sources import Source, source_name

MOST_LOCATIONS = 12_000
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
