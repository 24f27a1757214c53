"""Which rows of the joined tables are places, and what is wrong with those."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sortscape.core import fields
from sortscape.core.fields import quoted, suggestion
from sortscape.core.places import LONGEST_PLACE_NAME, MOST_PLACES, PLACE_BOUNDS
from sortscape.errors import InputError
from sortscape.estimation.places.names import UNMATCHED, code_key, match_labels
from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.joining import Joined
from sortscape.estimation.places.tables.nations import is_total_by_name
from sortscape.estimation.places.tables.options import Reading
from sortscape.estimation.places.tables.remarks import Remarks
from sortscape.estimation.places.tables.totals import Totals, find_totals, sizes_of
from sortscape.numerics.arrays import Array
from sortscape.presentation.wording import listing

BOUNDS = {**PLACE_BOUNDS, "rent": fields.Bounds(0, open_low=True)}
#: Why a row is left out. Each finishes "Rows ... were left out".
BLANK = "without a population, wage or rent"
TOTAL = "of totals"
INCOMPLETE = "with gaps"
REPEATED = "that repeat a place"
PART = "for parts of a place"
ASKED = "that you named"
ABSENT = "that a table lacks"
_MOST_NAMED = 50
_LEAVE_OUT = "(--leave-out NAME, or --drop-incomplete for all)"


@dataclass
class LeftOut:
    #: By row, one of the kinds above, and the particular reason.
    kinds: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)

    def add(self, row: int, kind: str, reason: str) -> None:
        self.kinds.setdefault(row, kind)
        self.reasons.setdefault(row, reason)

    def remove(self, row: int) -> None:
        self.kinds.pop(row, None)
        self.reasons.pop(row, None)

    def others(self, joined: Joined) -> list[int]:
        return [row for row in range(len(joined.names)) if row not in self.kinds]


def sort_out(joined: Joined, reading: Reading, remarks: Remarks) -> LeftOut:
    """Return the rows that are no places, as the tables show it and as the user says."""
    left_out = LeftOut()
    main = [
        values for role, values in joined.numbers.items() if role in (*known.SIZES, *known.AMOUNTS)
    ]
    has_text = np.array([texts != "" for texts in joined.unreadable.values()]).any(axis=0)
    for row in np.flatnonzero(np.isnan(main).all(axis=0) & ~has_text).tolist():
        left_out.add(row, BLANK, "it has no numbers")
    for row, other in joined.repeats.items():
        left_out.add(row, REPEATED, f"it repeats {joined.names[other]}")
    usable = [row for row in left_out.others(joined) if row not in joined.absent_from]
    totals = find_totals(joined, usable) if joined.numbers.keys() & set(known.SIZES) else Totals()
    for row, reason in totals.reasons.items():
        left_out.add(row, TOTAL, reason)
    for row, whole in totals.within.items():
        left_out.add(row, PART, f"it is a part of {joined.names[whole]}")
    for row, table in joined.absent_from.items():
        left_out.add(row, ABSENT, f"it is not in {table}")

    kept = _rows_called(joined, reading.keep, "--keep", remarks)
    dropped = _rows_called(joined, reading.leave_out, "--leave-out", remarks)
    for row in kept:
        left_out.remove(row)
    for row in dropped:
        left_out.remove(row)
        left_out.add(row, ASKED, "you left it out")
    remarks.warnings += _doubts(joined, totals, left_out, settled={*kept, *dropped})
    return left_out


def row_labels(joined: Joined) -> list[str]:
    """Return each row's name, with its code or its number if others have the name too."""
    counts = Counter(joined.names)
    codes = joined.codes or [""] * len(joined.names)
    pairs = Counter(zip(joined.names, codes, strict=True))
    labels = []
    for row, (name, code) in enumerate(zip(joined.names, codes, strict=True)):
        if name and counts[name] == 1:
            labels.append(name)
        else:
            own = code if code and pairs[name, code] == 1 else f"row {row + 1}"
            labels.append(f"{name} ({own})" if name else own)
    return labels


def _rows_called(joined: Joined, wanted: Sequence[str], flag: str, remarks: Remarks) -> list[int]:
    labels = row_labels(joined) if wanted else []
    rows = []
    for label in wanted:
        found = [row for row, own in enumerate(labels) if label in (own, f"row {row + 1}")]
        found = found or [row for row, code in enumerate(joined.codes or ()) if code == label]
        found = found or match_labels([label], labels, joined.codes)
        namesakes = [labels[row] for row, name in enumerate(joined.names) if name == label]
        if len(namesakes) > 1:
            choices = listing([repr(name) for name in namesakes], 6)
            remarks.problems.append(
                f"Several rows are called {quoted(label)} ({flag}): {choices}. Name one so."
            )
        elif found == [UNMATCHED]:
            remarks.problems.append(
                f"No row is called {quoted(label)} ({flag}). {suggestion(label, labels)}"
            )
        else:
            rows += found
    return rows


def _doubts(joined: Joined, totals: Totals, left_out: LeftOut, settled: set[int]) -> Iterator[str]:
    names = joined.names
    if unconfirmed := [quoted(names[row]) for row in totals.unconfirmed if row not in settled]:
        yield (
            "Only their size shows that these rows are totals or larger areas: "
            f"{listing(unconfirmed, 10)}. They were left out. If one is a place, keep it "
            "(--keep NAME)."
        )
    doubtful = defaultdict(list)
    for row, doubt in totals.doubtful.items():
        if row not in settled:
            doubtful[doubt].append(quoted(names[row]))
    for doubt, own in doubtful.items():
        subject = own[0] if len(own) == 1 else f"Each of {listing(own, 20)}"
        yield (
            f"{subject} {doubt}, and was fitted as a place. If it is their total, leave it out "
            "(--leave-out NAME)."
        )
    wholes = [
        row
        for row in totals.reasons
        if row in left_out.kinds and (totals.has_hidden_subtotals or is_total_by_name(names[row]))
    ]
    if wholes:
        sizes = np.nan_to_num(sizes_of(joined))
        whole = max(wholes, key=sizes.__getitem__)
        places = sizes[left_out.others(joined)]
        if sizes[whole] > places.max(initial=0) and 1.2 < places.sum() / sizes[whole] < 4.2:
            yield (
                f"The places add up to {places.sum() / sizes[whole]:.1f} times "
                f"{quoted(names[whole])}, so some may be subtotals. Leave those out "
                "(--leave-out NAME)."
            )


def drop_incomplete(joined: Joined, left_out: LeftOut, optional: Sequence[str]) -> None:
    """Leave out the rows that lack a number. Offices also write 0 where they withhold one."""
    for row in left_out.others(joined):
        for role, values in joined.numbers.items():
            is_zero = values[row] == 0 and 0 not in BOUNDS[role]
            if role not in optional and (np.isnan(values[row]) or is_zero):
                left_out.add(row, INCOMPLETE, f"it has no {role.replace('_', ' ')}")


def report_left_out(joined: Joined, left_out: LeftOut, remarks: Remarks) -> None:
    by_kind = defaultdict(list)
    for row, kind in sorted(left_out.kinds.items()):
        if joined.names[row]:
            by_kind[kind].append(row)
    for kind, rows in by_kind.items():
        if kind != ABSENT:
            names = listing([quoted(joined.names[row]) for row in rows], _MOST_NAMED)
            remarks.notes.append(f"Rows {kind} were left out: {names}.")
    for table in dict.fromkeys(joined.absent_from[row] for row in by_kind[ABSENT]):
        rows = [row for row in by_kind[ABSENT] if joined.absent_from[row] == table]
        remarks.warnings.append(
            f"These places have no match in {table}, and were left out: "
            f"{listing([quoted(joined.names[row]) for row in rows], _MOST_NAMED)}. To keep one, "
            "give it the same name or code in each table."
        )


def final_names(joined: Joined, rows: Sequence[int], remarks: Remarks) -> tuple[str, ...]:
    """Return the places' names. Two of one name are told apart by their codes, if they have any."""
    labels = row_labels(joined)
    rows_by_name = defaultdict(list)
    for row in rows:
        rows_by_name[joined.names[row]].append(row)
    if nameless := rows_by_name.pop("", []):
        numbers = listing([f"{row + 1:,}" for row in nameless], 10)
        subject = f"Data row {numbers} has" if len(nameless) == 1 else f"Data rows {numbers} have"
        remarks.problems.append(
            f"{subject} no name. Give each a name, or leave it out (--leave-out 'row N')."
        )
    names = {row: joined.names[row] for row in rows}
    for name, own in rows_by_name.items():
        codes = {code_key(joined.codes[row]) for row in own if joined.codes} - {""}
        if len(codes) == len(own) > 1:
            names |= {row: labels[row] for row in own}
        elif len(own) > 1:
            remarks.problems.append(
                f"Data rows {listing([f'{row + 1:,}' for row in own], 6)} are "
                f"{'both' if len(own) == 2 else 'all'} called {quoted(name)}. Give each place its "
                f"own name, or leave rows out (--leave-out 'row {own[0] + 1}')."
            )
        try:
            checked = fields.text(name, f"The name in data row {own[0] + 1:,}", LONGEST_PLACE_NAME)
        except InputError as error:
            remarks.problems.append(str(error))
        else:
            names |= {row: checked for row in own if len(own) == 1}
    if not 2 <= len(rows) <= MOST_PLACES:
        remarks.problems.append(
            f"The table has {len(rows):,} places with numbers. Give from 2 to {MOST_PLACES:,}."
        )
    return tuple(names.values())


def faults_in(
    names: Sequence[str],
    numbers: Mapping[str, Array],
    unreadable: Mapping[str, Sequence[str]],
    optional: Sequence[str],
) -> Iterator[str]:
    """Yield one problem for each kind of fault in each column, with all places that have it."""
    for role, values in numbers.items():
        label = role.replace("_", " ")
        texts = unreadable[role]
        needed = role in ("population", *known.AMOUNTS)
        other_way = "" if needed else f", or do without the column (--column {role}=)"
        remedy = f"or leave out such rows {_LEAVE_OUT}{other_way}."
        gaps = [
            quoted(name)
            for name, value, text in zip(names, values, texts, strict=True)
            if np.isnan(value) and not text
        ]
        if gaps and role not in optional:
            yield f"The {label} of {listing(gaps, _MOST_NAMED)} is missing. Fill it in, {remedy}"
        if words := [
            f"{quoted(name)} ({quoted(text)})"
            for name, text in zip(names, texts, strict=True)
            if text
        ]:
            yield f"The {label} of {listing(words, 10)} is not a number. Correct it, {remedy}"
        beyond = [
            f"{quoted(name)} is {value}"
            for name, value in zip(names, values.tolist(), strict=True)
            if value == value and value not in BOUNDS[role]
        ]
        if beyond:
            yield (
                f"The {label} of {listing(beyond, 10)}. It must be {BOUNDS[role]}. Correct it, or "
                "leave out such rows (--leave-out NAME)."
            )
