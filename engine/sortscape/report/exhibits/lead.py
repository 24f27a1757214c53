"""What every summary leads with: the cost, the jobs, who gains among people, and the total."""

import math

import numpy as np

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import HasPlaces
from sortscape.core.accounts import Gains
from sortscape.core.model import levers_of, required, workforce_of
from sortscape.core.scenario import has_policy
from sortscape.core.views import Exhibit, Headline
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.wording import rough_count, rough_money

NO_POLICY = (
    "No policy is set, so nothing changes. Assumptions, such as the housing supply, only say how "
    "the economy would respond to one: the baseline is the same under all of them."
)
#: The years after which the lead reports the treated places.
MILESTONES = (5, 10)
_MOST_PLACES_NAMED = 2
#: Any other year is named too, if its change is this many times the largest of theirs.
_STRIKING = 1.25
_NOTHING_PAID = "No public money is spent, and whatever else this change may cost is not counted."


def lead_exhibit(appraisal: Appraisal) -> Exhibit:
    """Return the first sentences and the headline numbers, as far as they are known."""
    if not has_policy(levers_of(appraisal.model), appraisal.settings):
        return Exhibit(NO_POLICY)
    sentences = [_cost(appraisal), _jobs(appraisal)]
    if gains := appraisal.gains:
        sentences += [_people(appraisal, gains), _total(appraisal), gains.caveat]
    elif appraisal.path_failure:
        sentences.append(
            "Who gains among people alive today is not known, since no path was found."
        )
    return Exhibit(
        finding=" ".join(filter(None, sentences)),
        headlines=_headlines(appraisal),
        notes=(basis_note(appraisal), workforce_note(appraisal)),
    )


def treated_name(appraisal: Appraisal) -> str:
    """Name the treated places inside a sentence, or the country if the policy is not local."""
    if not appraisal.is_local:
        return "the country"
    labels = required(appraisal.model, HasPlaces).regions.labels
    names = [labels[place] for place in np.flatnonzero(appraisal.treated)]
    if len(names) <= _MOST_PLACES_NAMED:
        return wording.listing(names)
    return f"the {len(names):,} treated places"


def basis_note(appraisal: Appraisal) -> str:
    if appraisal.transition:
        rate = wording.percent(appraisal.transition.discount_rate)
        return (
            f"Gains are present values at {rate} a year, over the whole way to the long run and "
            "after all taxes. A net benefit of zero means that the policy just breaks even."
        )
    if appraisal.gains:
        return (
            "Gains are yearly amounts in the long run, after all taxes. This model has no path, so "
            "it cannot say how long that takes, or what people gain and lose on the way."
        )
    return "Costs and jobs are those of the long run."


def workforce_note(appraisal: Appraisal) -> str:
    default = workforce_of(appraisal.model)
    size = f"Totals are for a workforce of {rough_count(appraisal.workforce)}."
    if appraisal.workforce != default.size:
        return size
    return f"{size} {default.source}"


def _cost(appraisal: Appraisal) -> str:
    units = appraisal.model.units
    default = workforce_of(appraisal.model)
    subject = "The policy"
    if default.proviso and appraisal.workforce == default.size:
        subject = f"{default.proviso}, the policy"
    if appraisal.timing.is_temporary:
        if appraisal.present_cost > 0:
            cost = rough_money(appraisal.present_cost, units)
            return f"{subject} costs {cost} in all, in present value{_home_cost(appraisal)}."
        if appraisal.transition is None:
            return f"{subject} is temporary, so its cost and its effects depend on the path."
    elif appraisal.yearly_cost > 0:
        cost = rough_money(appraisal.yearly_cost, units)
        return f"{subject} costs {cost} a year {_cost_basis(appraisal)}{_home_cost(appraisal)}."
    return _NOTHING_PAID


def _cost_basis(appraisal: Appraisal) -> str:
    if appraisal.long_run is None or appraisal.timing.is_temporary:
        return "in its last year"
    return appraisal.long_run.cost_basis


def _home_cost(appraisal: Appraisal) -> str:
    """Name the assumption that decides what the state's homes are worth."""
    if not np.any(appraisal.settings.get("new_homes", 0)):
        return ""
    share = wording.setting(float(appraisal.settings["home_cost"]))
    return f", if each new home costs {share}% of today's rent"


def _jobs(appraisal: Appraisal) -> str:
    """Say how jobs change in the treated places over time, and what that means for the rest."""
    places = appraisal.treated if appraisal.is_local else np.ones(appraisal.treated.size, bool)
    if not appraisal.is_local and appraisal.long_run and appraisal.long_run.full_employment:
        return "Everyone has a job in this model, so their number cannot change."
    changes = {}
    if transition := appraisal.transition:
        by_year = transition.employment_change[:, places].sum(axis=1) * appraisal.workforce
        for year in _years_named(appraisal, by_year, float(appraisal.job_change[places].sum())):
            changes["after a year" if year == 1 else f"after {year} years"] = float(by_year[year])
    if not appraisal.timing.is_temporary:
        changes["in the long run"] = float(appraisal.job_change[places].sum())
    if not changes:
        return ""

    signs = {np.sign(round(change)) for change in changes.values()}
    verb = {frozenset([1]): "rise", frozenset([-1]): "fall"}.get(frozenset(signs), "change")
    amounts = [
        f"{rough_count(change, signed=verb == 'change')} {when}" for when, change in changes.items()
    ]
    sentence = f"Jobs in {treated_name(appraisal)} {verb} by {wording.listing(amounts)}."
    return f"{sentence} {_jobs_elsewhere(appraisal)}".strip()


def _years_named(appraisal: Appraisal, by_year: Array, final: float) -> list[int]:
    """Return the milestones, a temporary policy's last year, and any peak that they would hide."""
    years = set(MILESTONES)
    if appraisal.last_year:
        years.add(appraisal.last_year)
    sizes = np.abs(by_year)
    largest_named = np.nanmax([*sizes[list(years)], abs(final)])
    if sizes.max() > max(_STRIKING * largest_named, 1):
        years.add(int(sizes.argmax()))
    return sorted(years)


def _jobs_elsewhere(appraisal: Appraisal) -> str:
    if not math.isfinite(appraisal.jobs_elsewhere) or np.abs(appraisal.job_change).sum() < 1:
        return ""
    when = "In the policy's last year" if appraisal.timing.is_temporary else "By then"
    elsewhere = _gains_or_loses("other places", appraisal.jobs_elsewhere, plural=True)
    country = _gains_or_loses("the country", appraisal.net_jobs, plural=False)
    if appraisal.long_run and appraisal.long_run.full_employment:
        return f"{when} {elsewhere}: jobs only move, since everyone has one in this model."
    if appraisal.jobs_only_move:
        return f"{when} {elsewhere}, so jobs only move: {country}."
    return f"{when} {elsewhere}, and in all {country}."


def _gains_or_loses(who: str, jobs: float, plural: bool) -> str:
    ending = "" if plural else "s"
    if round(jobs) == 0:
        return f"{who} gain{ending} none"
    return f"{who} {_verb(jobs)}{ending} {rough_count(jobs)}"


def _people(appraisal: Appraisal, gains: Gains) -> str:
    whom = "Of people alive today" if appraisal.transition else "Of workers in the long run"
    shares = []
    for share, verb in ((gains.gaining, "gain"), (gains.losing, "lose")):
        if share > 0:
            shares.append(f"{share_of_people(share)} {verb}")
    sentence = f"{whom}, {' and '.join(shares) or 'none gain or lose'}."
    if shares and gains.gaining + gains.losing < 0.99:
        sentence += " The rest hardly notice."
    return f"{sentence} {_local_gains(appraisal, gains)}".strip()


def share_of_people(share: float) -> str:
    """Never round a few to none, or nearly all to all."""
    if share == 0:
        return "none"
    if share > 1 - 1e-9:
        return "all"
    if share > 0.995:
        return "over 99%"
    return "under 1%" if share < 0.005 else wording.percent(share, 0)


def _local_gains(appraisal: Appraisal, gains: Gains) -> str:
    """Set the gain of the treated places' residents beside that of their landlords."""
    if not appraisal.is_local:
        return ""
    units = appraisal.model.units
    treated = appraisal.treated
    period = "" if appraisal.transition else " a year"
    factor = appraisal.per_head_factor * appraisal.workforce
    residents = float((gains.per_person * gains.people)[:, treated].sum()) * factor
    people = float(gains.people[:, treated].sum()) * appraisal.workforce
    if people == 0:
        return ""
    each = residents / people
    whom = "Those born in" if gains.by_birthplace else "The people of"
    sentence = (
        f"{whom} {treated_name(appraisal)} {_verb(residents)} "
        f"{rough_money(residents, units)}{period} ({rough_money(each, units)} each)"
    )
    if gains.landlords_by_place is None:
        return f"{sentence}."
    there = float(gains.landlords_by_place[treated].sum()) * factor
    elsewhere = float(gains.landlords_by_place[~treated].sum()) * factor
    if abs(there) + abs(elsewhere) < 1e-6 * abs(residents):
        return f"{sentence}."
    return (
        f"{sentence}. Landlords there {_verb(there)} {rough_money(there, units)}{period}, and "
        f"those elsewhere {_verb(elsewhere)} {rough_money(elsewhere, units)}."
    )


def _verb(gain: float) -> str:
    return "gain" if gain >= 0 else "lose"


def _total(appraisal: Appraisal) -> str:
    units = appraisal.model.units
    total = appraisal.net_benefit
    basis = "in present value" if appraisal.transition else "a year in the long run"
    per_head = rough_money(total / appraisal.workforce, units)
    sentence = f"In all, society {_verb(total)}s {rough_money(total, units)} {basis}"
    if not math.isfinite(appraisal.net_benefit_per_unit):
        return f"{sentence}, or {per_head} a head."
    per_unit = rough_money(appraisal.net_benefit_per_unit, units)
    return f"{sentence}: {per_head} a head, or {per_unit} for each {units.symbol} spent."


def _headlines(appraisal: Appraisal) -> tuple[Headline, ...]:
    """Return the same four whatever is known, so that a page does not jump when the path comes."""
    units = appraisal.model.units
    unknown = "…" if appraisal.awaits_path else "Not known"
    when = "in its last year" if appraisal.timing.is_temporary else "in the long run"

    def shown(value: float, text: str) -> str:
        return text if math.isfinite(value) else unknown

    cost = appraisal.yearly_cost
    jobs = appraisal.local_jobs if appraisal.is_local else appraisal.net_jobs
    per_job = appraisal.cost_per_local_job if appraisal.is_local else appraisal.cost_per_net_job
    gains = appraisal.gains
    losing = gains.losing if gains else math.nan
    total = appraisal.net_benefit
    known = np.nan_to_num([cost, jobs, per_job, losing, total])
    known_cost, known_jobs, known_per_job, known_losing, known_total = known.tolist()
    return (
        Headline(
            label=f"Cost a year ({units.symbol})",
            value=shown(cost, wording.roughly(known_cost)),
            detail=_cost_basis(appraisal),
            help="All money paid out. The rent of the state's own homes is set against their cost.",
        ),
        Headline(
            label="Jobs in treated places" if appraisal.is_local else "Jobs in the country",
            value=shown(jobs, rough_count(known_jobs, signed=True)),
            detail=f"at {rough_money(known_per_job, units)} a year each" if known_per_job else when,
            help=f"The change {when}. Jobs that come from other places count too.",
        ),
        Headline(
            label="People who lose",
            value=shown(losing, share_of_people(known_losing).capitalize()),
            detail="of those alive today"
            if appraisal.transition or not gains
            else "in the long run",
            help="They count as workers. The Welfare page shows everyone else's gains.",
        ),
        Headline(
            label=f"Net benefit ({units.symbol})",
            value=shown(total, wording.with_sign(wording.roughly(known_total), known_total)),
            detail="present value" if appraisal.transition or not gains else "a year, long run",
            help="Everyone's gains less everyone's losses, with the policy's cost counted in.",
        ),
    )
