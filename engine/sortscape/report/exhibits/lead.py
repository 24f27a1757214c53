"""What every summary leads with: the cost, the jobs, who gains among people, and the total.

The first sentence gives the cost, the jobs and the total together, for whoever reads no further.
"""

import math
import re
from functools import partial

import numpy as np

from sortscape.analysis.appraisal import Appraisal
from sortscape.core.abilities import HasPlaces
from sortscape.core.accounts import Gains
from sortscape.core.header import Units
from sortscape.core.model import levers_of, required, workforce_of
from sortscape.core.scenario import has_policy
from sortscape.core.views import Claim, Exhibit, Figure, Headline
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
#: A net benefit below this share of the spending is within the error of a path.
_BREAKING_EVEN = 1e-3
#: Where a finding turns to another subject. A bare full stop could be that of "St. Louis".
_NEW_SUBJECT = re.compile(
    r"(?<=\.) (?=Jobs in |Everyone has |Of people |Of workers |Who gains |“[^.]*” brings? |None "
    r"|Rent in )"
)
_ALL_JOBS = "Jobs in the country"
_NOTHING_PAID = "No public money is spent, and whatever else this change may cost is not counted."


class _Claims(list[Claim]):
    """The signs that the lead's sentences have stated so far."""

    def of_jobs(self, label: str, jobs: float, words: str) -> str:
        """Note what the `words` claim, and return them."""
        self.append(Claim(label, words, Figure(jobs, _signed_count)))
        return words

    def of_money(self, label: str, gain: float, units: Units, words: str) -> str:
        self.append(Claim(label, words, rough_money_figure(gain, units)))
        return words


def rough_money_figure(gain: float, units: Units) -> Figure:
    return Figure(gain, partial(rough_money, units=units, signed=True))


def _signed_count(jobs: float) -> str:
    return rough_count(jobs, signed=True)


def net_benefit_label(units: Units) -> str:
    return f"Net benefit ({units.symbol})"


def _jobs_label(appraisal: Appraisal) -> str:
    return "Jobs in treated places" if appraisal.is_local else _ALL_JOBS


def lead_exhibit(appraisal: Appraisal) -> Exhibit:
    """Return the first sentences and the headline numbers, as far as they are known."""
    if not has_policy(levers_of(appraisal.model), appraisal.settings):
        return Exhibit(NO_POLICY)
    claims = _Claims()
    sentences = [_first_sentence(appraisal, claims), _jobs(appraisal, claims)]
    if gains := appraisal.gains:
        sentences += [_people(appraisal, gains), _local_gains(appraisal, gains, claims)]
        sentences += [_total(appraisal, claims), gains.caveat]
    elif appraisal.path_failure:
        sentences.append(
            "Who gains among people alive today is not known, since no path was found."
        )
    return Exhibit(
        finding=" ".join(filter(None, sentences)),
        headlines=_headlines(appraisal),
        notes=(basis_note(appraisal), workforce_note(appraisal)),
        claims=tuple(claims),
    )


def paragraphs(finding: str) -> list[str]:
    """Split a lead or a verdict into its first sentence, the jobs, and who gains."""
    return _NEW_SUBJECT.split(finding)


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


def _first_sentence(appraisal: Appraisal, claims: _Claims) -> str:
    default = workforce_of(appraisal.model)
    subject = "The policy"
    if default.proviso and appraisal.workforce == default.size:
        subject = f"{default.proviso}, the policy"
    if appraisal.timing.is_temporary and appraisal.transition is None:
        return f"{subject} is temporary, so its cost and its effects depend on the path."
    cost = _cost(appraisal)
    if not cost:
        return _NOTHING_PAID
    effects = [_on_jobs(appraisal, claims), _on_society(appraisal, claims)]
    *first, last = filter(None, [cost, *effects])
    clauses = f"{', '.join(first)}, and {last}" if first else last
    return f"{subject} {clauses}{home_cost_clause(appraisal)}."


def _cost(appraisal: Appraisal) -> str:
    """Return the clause on the cost, or nothing if no money is paid out."""
    units = appraisal.model.units
    if appraisal.timing.is_temporary:
        if appraisal.present_cost > 0:
            return f"costs {rough_money(appraisal.present_cost, units)} in all in present value"
    elif appraisal.yearly_cost > 0:
        return f"costs {rough_money(appraisal.yearly_cost, units)} a year {_cost_basis(appraisal)}"
    return ""


def _on_jobs(appraisal: Appraisal, claims: _Claims) -> str:
    """Return the clause on lasting jobs, which calls none new that only move."""
    jobs = appraisal.local_jobs if appraisal.is_local else appraisal.net_jobs
    if appraisal.timing.is_temporary or not math.isfinite(jobs) or round(jobs) == 0:
        return ""
    count = f"{rough_count(jobs)} {'job' if abs(round(jobs)) == 1 else 'jobs'}"
    place = treated_name(appraisal)
    if jobs < 0:
        words = f"takes {count} from {place}"
    elif appraisal.is_local and appraisal.net_jobs < 0.5 * jobs:
        words = f"draws {count} to {place}"
    else:
        words = f"adds {count} in {place}"
    return claims.of_jobs(_jobs_label(appraisal), jobs, words)


def _on_society(appraisal: Appraisal, claims: _Claims) -> str:
    if appraisal.gains is None:
        return ""
    units = appraisal.model.units
    total = appraisal.net_benefit
    if _breaks_even(appraisal):
        words = "leaves society about as well off as before"
    else:
        direction = "better" if total >= 0 else "worse"
        amount = rough_money(total, units)
        if appraisal.transition:
            words = f"leaves society {amount} {direction} off in present value"
        else:
            words = f"leaves society {amount} a year {direction} off"
    return claims.of_money(net_benefit_label(units), total, units, words)


def _breaks_even(appraisal: Appraisal) -> bool:
    return abs(appraisal.net_benefit_per_unit) < _BREAKING_EVEN


def _cost_basis(appraisal: Appraisal) -> str:
    if appraisal.long_run is None or appraisal.timing.is_temporary:
        return "in its last year"
    return appraisal.long_run.cost_basis


def home_cost_clause(appraisal: Appraisal) -> str:
    """Name the assumption that decides what the state's homes are worth."""
    if not np.any(appraisal.settings.get("new_homes", 0)):
        return ""
    share = wording.setting(float(appraisal.settings["home_cost"]))
    return f", if each new home costs {share}% of today's rent"


def _jobs(appraisal: Appraisal, claims: _Claims) -> str:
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
    amounts = []
    for when, change in changes.items():
        label = _jobs_label(appraisal)
        if when != "in the long run":
            label = f"{label} {when}"
        words = f"{rough_count(change, signed=verb == 'change')} {when}"
        amounts.append(claims.of_jobs(label, change, words))
    sentence = f"Jobs in {treated_name(appraisal)} {verb} by {wording.listing(amounts)}."
    return f"{sentence} {_jobs_elsewhere(appraisal, claims)}".strip()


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


def _jobs_elsewhere(appraisal: Appraisal, claims: _Claims) -> str:
    if not math.isfinite(appraisal.jobs_elsewhere) or np.abs(appraisal.job_change).sum() < 1:
        return ""
    when = "In the policy's last year" if appraisal.timing.is_temporary else "By then"
    elsewhere = _gains_or_loses("other places", appraisal.jobs_elsewhere, plural=True)
    country = _gains_or_loses("the country", appraisal.net_jobs, plural=False)
    claims.of_jobs("Jobs elsewhere", appraisal.jobs_elsewhere, elsewhere)
    claims.of_jobs(_ALL_JOBS, appraisal.net_jobs, country)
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
    return sentence


def share_of_people(share: float) -> str:
    """Never round a few to none, or nearly all to all."""
    if share == 0:
        return "none"
    if share > 1 - 1e-9:
        return "all"
    if share > 0.995:
        return "over 99%"
    return "under 1%" if share < 0.005 else wording.percent(share, 0)


def _local_gains(appraisal: Appraisal, gains: Gains, claims: _Claims) -> str:
    """Set the gain of the treated places' residents beside that of their landlords."""
    if not appraisal.is_local:
        return ""
    units = appraisal.model.units
    treated = appraisal.treated
    period = "" if appraisal.transition else " a year"
    basis = " in present value" if appraisal.transition else ""
    factor = appraisal.per_head_factor * appraisal.workforce
    residents = float((gains.per_person * gains.people)[:, treated].sum()) * factor
    people = float(gains.people[:, treated].sum()) * appraisal.workforce
    if people == 0:
        return ""
    each = residents / people
    whom = "Those born in" if gains.by_birthplace else "The people of"

    def gain_of(who: str, gain: float, period: str = "") -> str:
        words = f"{who} {_verb(gain)} {rough_money(gain, units)}{period}"
        return claims.of_money(who, gain, units, words)

    people_there = gain_of(f"{whom} {treated_name(appraisal)}", residents, period)
    sentence = f"{people_there}, or {rough_money(each, units)} each{basis}"
    if gains.landlords_by_place is None:
        return f"{sentence}."
    there = float(gains.landlords_by_place[treated].sum()) * factor
    elsewhere = float(gains.landlords_by_place[~treated].sum()) * factor
    if abs(there) + abs(elsewhere) < 1e-6 * abs(residents):
        return f"{sentence}."
    local_landlords = gain_of("Landlords there", there, period)
    return f"{sentence}. {local_landlords}, and {gain_of('those elsewhere', elsewhere)}."


def _verb(gain: float) -> str:
    return "gain" if gain >= 0 else "lose"


def _total(appraisal: Appraisal, claims: _Claims) -> str:
    if _breaks_even(appraisal):
        return "In all, the gains and the losses cancel."
    units = appraisal.model.units
    total = appraisal.net_benefit
    basis = "in present value" if appraisal.transition else "a year in the long run"
    per_head = f"{rough_money(total / appraisal.workforce, units)} a head"
    is_paid_for = bool(_cost(appraisal))  # the first sentence then has the whole amount
    amount = per_head if is_paid_for else rough_money(total, units)
    sentence = f"In all, society {_verb(total)}s {amount} {basis}"
    claims.of_money(net_benefit_label(units), total, units, sentence)
    if not is_paid_for:
        return f"{sentence}, or {per_head}."
    if not math.isfinite(appraisal.net_benefit_per_unit):
        return f"{sentence}."
    per_unit = rough_money(appraisal.net_benefit_per_unit, units)
    one_unit = "unit" if units.symbol == "units" else units.symbol
    return f"{sentence}, or {per_unit} for each {one_unit} spent, with the cost counted in."


def _headlines(appraisal: Appraisal) -> tuple[Headline, ...]:
    """Return the same four whatever is known, so that a page does not jump when the path comes."""
    units = appraisal.model.units
    unknown = "…" if appraisal.awaits_path else "Not known"
    when = "in its last year" if appraisal.timing.is_temporary else "in the long run"

    def headline(label: str, figure: Figure, detail: str, help: str) -> Headline:
        value = figure.show(figure.number) if math.isfinite(figure.number) else unknown
        return Headline(label, value[:1].upper() + value[1:], detail, help, figure)

    jobs = appraisal.local_jobs if appraisal.is_local else appraisal.net_jobs
    per_job = appraisal.cost_per_local_job if appraisal.is_local else appraisal.cost_per_net_job
    gains = appraisal.gains
    is_long_run = gains is not None and appraisal.transition is None
    return (
        headline(
            label=f"Cost a year ({units.symbol})",
            figure=Figure(appraisal.yearly_cost, wording.roughly, origin=None),
            detail=_cost_basis(appraisal),
            help="All money paid out. The rent of the state's own homes is set against their cost.",
        ),
        headline(
            label=_jobs_label(appraisal),
            figure=Figure(jobs, _signed_count),
            detail=f"at {rough_money(per_job, units)} a year each" if per_job > 0 else when,
            help=f"The change {when}. Jobs that come from other places count too.",
        ),
        headline(
            label="People who lose",
            figure=Figure(gains.losing if gains else math.nan, share_of_people, origin=None),
            detail="in the long run" if is_long_run else "of those alive today",
            help="They count as workers. The Welfare page shows everyone else's gains.",
        ),
        headline(
            label=net_benefit_label(units),
            figure=Figure(appraisal.net_benefit, wording.signed_roughly),
            detail="a year, long run" if is_long_run else "present value",
            help="Everyone's gains less everyone's losses, with the policy's cost counted in.",
        ),
    )
