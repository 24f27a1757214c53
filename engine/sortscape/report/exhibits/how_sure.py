"""The ranges of several scenarios side by side, and whether their ranking survives."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.views import Exhibit, Headline, Table
from sortscape.presentation import wording
from sortscape.report.exhibits.lead import net_benefit_label
from sortscape.report.exhibits.verdict import can_be_ranked
from sortscape.report.ranges import UNCERTAIN, Spreads, with_ranges


def with_compared_ranges(
    comparison: Exhibit,
    exhibits: Mapping[str, Exhibit],
    appraisals: Mapping[str, Appraisal],
    spreads: Spreads,
) -> Exhibit:
    """Add a table of the headlines of each scenario's exhibit, and name the uncertain signs."""
    ranged = {name: with_ranges(exhibits[name], spread) for name, spread in spreads.items()}
    if not ranged:
        return comparison
    doubts = [*_uncertain_signs(ranged), *_other_winners(appraisals, spreads)]
    return replace(
        comparison,
        finding=" ".join([comparison.finding, *doubts]),
        tables=(_range_table(ranged), *comparison.tables),
        range_note=_note(spreads),
    )


def _range_table(ranged: Mapping[str, Exhibit]) -> Table:
    columns: dict[str, dict[str, str]] = {}
    for name, exhibit in ranged.items():
        columns[name] = {}
        for headline in exhibit.headlines:
            doubt = doubt_beside(headline)
            columns[name][headline.label] = f"{headline.value} {doubt}".strip()
    labels = dict.fromkeys(label for cells in columns.values() for label in cells)
    rows = [[label, *(cells.get(label, "–") for cells in columns.values())] for label in labels]
    return Table("Headline figures, with their ranges", pd.DataFrame(rows, columns=["", *columns]))


def doubt_beside(headline: Headline) -> str:
    """Return the range in brackets, or nothing if all variants give the headline's own figure."""
    if headline.uncertain:
        return f"({UNCERTAIN}: {headline.range})"
    if not headline.range or headline.range.lower() == f"always {headline.value.lower()}":
        return ""
    return f"({headline.range})"


def _uncertain_signs(ranged: Mapping[str, Exhibit]) -> Iterator[str]:
    for name, exhibit in ranged.items():
        labels = [f"“{headline.label}”" for headline in exhibit.headlines if headline.uncertain]
        if labels:
            yield f"Under “{name}” the sign is uncertain for {wording.listing(labels)}."


def _other_winners(appraisals: Mapping[str, Appraisal], spreads: Spreads) -> Iterator[str]:
    """Say whether the scenario with the highest net benefit has that in each variant too."""
    if len(appraisals) < 2 or not can_be_ranked(appraisals):
        return
    if not all(appraisal.gains for appraisal in appraisals.values()):
        return
    winner = max(appraisals, key=lambda name: appraisals[name].net_benefit)
    label = net_benefit_label(appraisals[winner].model.units)
    benefits = {name: spreads[name].figures.get(label, {}) for name in appraisals}
    shared = [
        each for each in benefits[winner] if all(each in known for known in benefits.values())
    ]
    upsets = 0
    for variant in shared:
        highest = max(known[variant].number for known in benefits.values())
        upsets += benefits[winner][variant].number < highest
    if upsets:
        yield (
            f"The ranking is uncertain: a scenario other than “{winner}” has the highest net "
            f"benefit in {upsets} of {len(shared)} variants."
        )
    elif len(shared) > 1:
        yield f"“{winner}” has the highest net benefit in all {len(shared)} variants compared."


def _note(spreads: Spreads) -> str:
    """Give the sentences that all the notes share once, and the others with their scenario."""
    sentences = {name: spread.sentences for name, spread in spreads.items()}
    first = next(iter(sentences.values()))
    shared = [each for each in first if all(each in others for others in sentences.values())]
    parts = list(shared)
    for name, own in sentences.items():
        if rest := [each for each in own if each not in shared]:
            parts.append(f"“{name}”: {' '.join(rest)}")
    return " ".join(parts)
