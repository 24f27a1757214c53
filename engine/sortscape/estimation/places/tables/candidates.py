"""The measures of a table that could play each role, and the best of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.headings import (
    foreign_words,
    mentioned,
    objection,
    plain,
    role_in,
    stated_unit,
    wording_of,
)
from sortscape.estimation.places.tables.labels import Labels
from sortscape.estimation.places.tables.measures import Contents, Measure, is_selected
from sortscape.estimation.places.tables.opening import Sheet

#: Where a measure's role comes from, the surest first.
BY_HEADING, BY_TITLE, BY_INCOME = range(3)
#: Among equals, the longest unit is the most complete, and any money beats an index.
_UNIT_ORDER = ("year", "quarter", "month", "week", "day", None, known.HOUR, known.INDEX)


@dataclass(frozen=True, eq=False)
class Listing:
    """A sheet, with its places and its measures."""

    sheet: Sheet
    labels: Labels
    contents: Contents

    @cached_property
    def title_lines(self) -> list[str]:
        """The plain titles, and last the names of the sheet and of the file."""
        lines = [*self.contents.titles[:40], self.sheet.title, self.sheet.file]
        return [words for line in lines if (words := wording_of(line[:500]))]

    @cached_property
    def subject(self) -> tuple[str, str] | None:
        """The role that the titles name, if they name just one, with the words that do."""
        for line in self.title_lines:
            # What follows "by" or "for" says only whom the figures cover.
            start = re.split(" (?:by|for|nach|selon) ", line)[0]
            own = start if mentioned(known.ROLE_WORDS, start) else line
            roles = mentioned(known.ROLE_WORDS, own)
            amounts = [role for role in roles if role in known.AMOUNTS]
            if len(amounts) > 1 or (amounts and "population" in roles):
                return None
            if roles:
                return roles[0], own
        return None

    @cached_property
    def shared_words(self) -> set[str]:
        """The foreign words that all measures have, and which thus tell none apart."""
        measures = self.contents.measures
        if len(measures) == 1 and not self.labels.is_long and len(measures[0].columns) == 1:
            return set()
        first, *others = measures
        return foreign_words(set(first.wording).intersection(*(one.wording for one in others)))

    @cached_property
    def candidates(self) -> list["Candidate"]:
        found = (self._as_candidate(measure) for measure in self.contents.measures)
        return [candidate for candidate in found if candidate]

    def _as_candidate(self, measure: Measure) -> "Candidate | None":
        if role := role_in(measure.wording):
            return Candidate(self, measure, role, BY_HEADING)
        text = " ".join(measure.wording)
        if known.INCOME.search(text):
            return Candidate(self, measure, "wage", BY_INCOME)
        narrowing = foreign_words(known.SUBGROUP.sub(" ", part) for part in measure.wording)
        is_bare = not narrowing - self.shared_words
        if self.subject and (is_bare or self.labels.is_long):
            return Candidate(self, measure, self.subject[0], BY_TITLE)
        return None


class Candidate(NamedTuple):
    table: Listing
    measure: Measure
    role: str
    origin: int

    @property
    def text(self) -> str:
        return " ".join(self.measure.wording)

    @property
    def title_text(self) -> str:
        """The titles that are about this measure."""
        lines = []
        for line in self.table.title_lines:
            roles = mentioned(known.ROLE_WORDS, line)
            is_file_name = line == wording_of(self.table.sheet.file)
            has_own_role = role_in(self.measure.wording) is not None
            if is_file_name and has_own_role and len(roles) > 1:
                continue
            if self.role in roles[:2] or not (roles or is_file_name or has_own_role):
                lines.append(self._own_clause(line))
        return " | ".join(lines)

    def _own_clause(self, line: str) -> str:
        """Return this role's half of a title such as "annual wages and monthly rents"."""
        clauses = [clause for clause in re.split(" (?:and|und|et) ", line) if stated_unit(clause)]
        own = [clause for clause in clauses if role_in([clause]) == self.role]
        return own[0] if len(clauses) > 1 and len(own) == 1 else line

    @property
    def objection(self) -> str:
        """What it is if it is not the level of its role, such as "a change", or else nothing."""
        text = self.text
        if self.role == "wage" and known.HOUSEHOLD.search(text):
            return "for whole households"
        if self.origin == BY_INCOME and known.NOT_FROM_WORK.search(text):
            return "not pay from work"
        if self.origin == BY_TITLE and self.table.subject:
            units = [
                line for line in self.table.title_lines if line.startswith(("unit", "einheit"))
            ]
            text = " | ".join([self.table.subject[1], *units, text])
        return objection(self.role, text)

    @property
    def foreign(self) -> set[str]:
        return foreign_words(self.measure.wording) - self.table.shared_words

    def selections(self, select: Sequence[str]) -> set[str]:
        """Return the user's selections that its heading has."""
        return {
            selection
            for selection in select
            if any(
                is_selected(selection, selection.partition("=")[0], part)
                for part in self.measure.parts
            )
            or f" {plain(selection.rpartition('=')[2])} " in f" {self.text} "
        }


def best_of(candidates: Sequence[Candidate], select: Sequence[str]) -> list[Candidate]:
    """Return the candidates that are to be preferred. Several mean that the user must choose."""
    most = max((len(candidate.selections(select)) for candidate in candidates), default=0)
    left = [candidate for candidate in candidates if len(candidate.selections(select)) == most]
    left = [candidate for candidate in left if candidate.origin != BY_INCOME] or left
    if len(left) < 2:
        return left
    foreign = [candidate.foreign for candidate in left]
    in_all = set.intersection(*foreign)
    unnarrowed = [one for one, words in zip(left, foreign, strict=True) if words == in_all]
    if not unnarrowed:
        return left
    first = min(_rank(candidate) for candidate in unnarrowed)
    return [candidate for candidate in unnarrowed if _rank(candidate) == first]


def _rank(candidate: Candidate) -> tuple[int, ...]:
    text = candidate.text
    return (
        candidate.measure.heading.casefold().replace(" ", "_") != candidate.role,
        bool(known.MEDIAN.search(text)),
        candidate.origin,
        _UNIT_ORDER.index(stated_unit(text)) if candidate.role in known.AMOUNTS else 0,
        not known.MEAN.search(text),
    )
