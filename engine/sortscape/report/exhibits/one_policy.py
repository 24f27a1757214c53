"""The first pages of a briefing on one policy, which are about the places that it treats."""

from collections.abc import Iterator
from dataclasses import replace

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.equilibrium import outcomes_by_place, payers_of
from sortscape.core.views import Exhibit
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report.exhibits import by_year, over_time
from sortscape.report.exhibits.lead import MILESTONES, lead_exhibit, treated_name
from sortscape.report.ranges import Spread, with_ranges

#: A small area has less than this share of the country's jobs.
_SMALL_AREA = 0.05


def is_about_small_area(appraisal: Appraisal) -> bool:
    if not appraisal.is_local or appraisal.long_run is None:
        return False
    jobs = appraisal.long_run.jobs_before
    return bool(jobs[appraisal.treated].sum() < _SMALL_AREA * jobs.sum())


def title(appraisal: Appraisal | None) -> str:
    """Return the title for a policy that has no name of its own."""
    if appraisal and appraisal.is_local:
        return f"What the policy does for {treated_name(appraisal)}"
    return "What the policy does"


def findings(appraisal: Appraisal, spread: Spread | None = None) -> Exhibit:
    """Return the lead, what becomes of rents, and the treated places over time."""
    lead = with_ranges(lead_exhibit(appraisal), spread)
    sentences = [lead.finding, _rent_sentence(appraisal), _who_takes_the_gain(appraisal)]
    lead = replace(
        lead,
        finding=" ".join(filter(None, sentences)),
        notes=(*_size_today(appraisal), *lead.notes),
    )
    transition = appraisal.transition
    if transition is None:
        return replace(lead, charts=over_time.over_time_exhibit(appraisal).charts)
    charts = by_year.charts_by_year(appraisal, transition, by_year.focus_of(appraisal))
    shown = [charts[name] for name in ("jobs", "rent", "cost") if name in charts][:2]
    table = over_time.years_table(appraisal, transition)
    return replace(lead, charts=tuple(shown), tables=(table,))


def gains_and_payers(appraisal: Appraisal, spread: Spread | None = None) -> Exhibit:
    """Return the accounts, with the taxes that pay for the policy."""
    accounts = with_ranges(over_time.accounts_exhibit(appraisal), spread)
    notes = []
    if appraisal.equilibrium and (payers := payers_of(appraisal.equilibrium)):
        when = "If the policy were kept" if appraisal.timing.is_temporary else "In the long run"
        notes.append(f"{when}: {payers}")
    if appraisal.gains:
        notes += appraisal.gains.notes
    return Exhibit(
        finding=accounts.finding,
        charts=accounts.charts[:2],
        notes=tuple(notes),
        tables=accounts.tables[-1:],  # the sentence and the first chart give the accounts
    )


def _size_today(appraisal: Appraisal) -> Iterator[str]:
    """Give the jobs that the treated places have, by which a reader can judge any change."""
    if appraisal.is_local and appraisal.long_run:
        jobs = float(appraisal.long_run.jobs_before[appraisal.treated].sum()) * appraisal.workforce
        yield f"Today there are {wording.rough_count(jobs)} jobs in {treated_name(appraisal)}."


def _rent_sentence(appraisal: Appraisal) -> str:
    """Say how rent changes in the treated places, in the long run or in the policy's last year."""
    if not appraisal.is_local or appraisal.equilibrium is None:
        return ""
    units = appraisal.model.units
    transition = appraisal.transition
    rent: Array | None = None
    when = "in the long run"
    if end := by_year.long_run_changes(appraisal):
        rent = end.rent
    elif transition and transition.rent_change is not None:
        year = appraisal.last_year or MILESTONES[0]
        rent = transition.rent_change[year]
        when = f"by year {year}"
    if rent is None:
        return ""
    people = outcomes_by_place(appraisal.equilibrium)["population"].before
    change = float(by_year.mean_rent(rent, people, appraisal.treated))
    subject = f"Rent in {treated_name(appraisal)}"
    if round(change, 3 + units.extra_decimals) == 0:
        return f"{subject} does not change."
    amount = f"{wording.rough_money(change, units)} a {units.time}"
    return f"{subject} {'rises' if change > 0 else 'falls'} by {amount} {when}."


def _who_takes_the_gain(appraisal: Appraisal) -> str:
    """Say so if the treated places' landlords gain more than their people."""
    gains = appraisal.gains
    if not appraisal.is_local or gains is None or gains.landlords_by_place is None:
        return ""
    landlords = float(gains.landlords_by_place[appraisal.treated].sum())
    residents = float((gains.per_person * gains.people)[:, appraisal.treated].sum())
    if landlords <= max(residents, 1e-6 * abs(residents)):
        return ""
    whom = "the people who live there today" if appraisal.transition else "the people there"
    if residents <= 0:
        return f"Local landlords take the gain, and {whom} get none of it."
    share = wording.percent(landlords / (landlords + residents), 0)
    return f"Local landlords take most of the gain: {share} of what they and {whom} get."
