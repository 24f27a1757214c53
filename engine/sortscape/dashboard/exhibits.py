"""From a family's views to what a page of results shows, and where each chart goes."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, cast

from sortscape import Equilibrium, Model, NoEquilibriumError, SortscapeError
from sortscape.analysis.appraisal import Appraisal, appraise_long_run
from sortscape.analysis.ensemble import SolvedVariant
from sortscape.core.equilibrium import solution_of
from sortscape.core.model import comparable, family_of
from sortscape.core.scenario import Settings, scale_policy
from sortscape.core.views import Attempt, Chart, Exhibit, Headline, ModelPair, Picks, Topic, View
from sortscape.dashboard.models import has_appraisal
from sortscape.dashboard.ranges import RangeWork, range_work
from sortscape.dashboard.session import Session
from sortscape.dashboard.studies import with_ready_bands
from sortscape.dashboard.work import TIME_LIMIT
from sortscape.presentation.wording import round_share_down, share_of_policy
from sortscape.report.exhibits.lead import paragraphs
from sortscape.report.exhibits.over_time import accounts_exhibit
from sortscape.report.exhibits.summary import summary_exhibit, variant_summary
from sortscape.report.figures import figure_json
from sortscape.report.place_figures import is_wide
from sortscape.report.ranges import Spread, with_ranges
from sortscape.report.text import check_line

__all__ = [
    "Chart",
    "ComparedModels",
    "Exhibit",
    "Headline",
    "Topic",
    "View",
    "build_view",
    "chart_rows",
    "check_line",
    "comparable_models",
    "figure_json",
    "in_time_order",
    "paragraphs",
    "shows_appraisal",
    "smaller_policies",
    "view_ranges",
    "views_on",
]

#: Heights are in pixels.
_CHART_HEIGHT = 290
_WIDE_MAP_HEIGHT = 430
_MAP_HEIGHT = 540
#: A ranking of more places than this is as tall as a map.
_SHORT_RANKING = 8


def _summary(appraisal: Appraisal, _: Picks, spread: Spread | None = None) -> Exhibit:
    assert appraisal.equilibrium
    return summary_exhibit(appraisal.equilibrium, appraisal, spread)


#: The views that every model with an appraisal has. They are built from that, not from a solution.
_SUMMARY = View("overview", "Summary", _summary)
_ACCOUNTS = View("welfare", "Gains and costs", lambda appraisal, _: accounts_exhibit(appraisal))


class ComparedModels(NamedTuple):
    earlier: Model
    later: Model


@dataclass(frozen=True)
class PlacedChart:
    #: Its position among the exhibit's charts.
    index: int
    chart: Chart
    height: int


@dataclass(frozen=True)
class ChartRow:
    #: The relative widths of the columns. The last row may leave one of them empty.
    widths: tuple[int, ...]
    charts: tuple[PlacedChart, ...]


def views_on(state: Session, topic: Topic) -> list[View]:
    """Return the views of a topic. One that compares two models needs a second one at hand."""
    views = [
        view
        for view in family_of(state.model).views
        if view.topic == topic and (view.takes != "pair" or comparable_models(state))
    ]
    if has_appraisal(state.model) and topic == "overview":
        return [_SUMMARY, *views[1:]]  # the summary has the charts of the first
    if has_appraisal(state.model) and topic == "welfare":
        return [_ACCOUNTS, *views]
    return views


def shows_appraisal(view: View) -> bool:
    return view in (_SUMMARY, _ACCOUNTS)


def comparable_models(state: Session) -> dict[str, Model]:
    """Return the visitor's other models that the current one compares with, by fingerprint."""
    return {
        fingerprint: other
        for fingerprint, other in state.models.items()
        if fingerprint != state.model.fingerprint and comparable(state.model, other)
    }


def in_time_order(state: Session, other: Model) -> ComparedModels:
    """Put the other model before the current one, unless their periods say otherwise."""
    other = state.catalogue.for_use(other)
    other_period = other.provenance.period
    current_period = state.model.provenance.period
    if other_period and current_period and other_period > current_period:
        return ComparedModels(earlier=state.model, later=other)
    return ComparedModels(earlier=other, later=state.model)


def build_view(
    state: Session,
    view: View,
    picks: Picks,
    equilibrium: Equilibrium | None,
    compared: ComparedModels | None = None,
    appraisal: Appraisal | None = None,
    spread: Spread | None = None,
) -> Exhibit:
    """Return a view's exhibit, with any ranges and bands that are ready.

    A view that takes a "solution" needs the sliders' `equilibrium`, and one that takes a "pair"
    needs the `compared` models. An "attempt" does without an equilibrium if there is none.
    One that `shows_appraisal` knows only the long run, unless it is given the `appraisal`.
    """
    if equilibrium and shows_appraisal(view):
        argument: object = appraisal or appraise_long_run(equilibrium)
    else:
        argument = _argument_of(state, view, equilibrium, compared)
    with state.turn():
        if view == _SUMMARY:
            exhibit = _summary(cast(Appraisal, argument), picks, spread)
        else:
            exhibit = with_ranges(view.build(argument, picks), spread)
    if view.topic == "overview":
        exhibit = with_ready_bands(state, exhibit)
    return exhibit


def view_ranges(
    state: Session, view: View, picks: Picks, equilibrium: Equilibrium | None
) -> RangeWork[Spread] | None:
    """Return the work that finds the ranges of a view's figures, if they are to have any."""
    if shows_appraisal(view):
        return range_work(state, equilibrium, "summary", variant_summary, paths=True)

    def build(variant: SolvedVariant) -> Exhibit:
        solution = solution_of(variant.equilibrium)
        if view.takes == "attempt":
            own_model = family_of(variant.equilibrium.model).model
            return view.build(Attempt(own_model, solution.settings, solution), picks)
        return view.build(solution, picks)

    key = (view.topic, view.name, *picks.items())
    return range_work(state, equilibrium, key, build, paths=False)


def _argument_of(
    state: Session, view: View, equilibrium: Equilibrium | None, compared: ComparedModels | None
) -> object:
    """Return what the view takes, in the family's own terms."""
    settings = state.scaled_settings()
    deadline = time.monotonic() + TIME_LIMIT
    if compared:
        earlier, later = (family_of(model).model for model in compared)
        return ModelPair(earlier, later, settings, deadline)
    solution = solution_of(equilibrium) if equilibrium else None
    if view.takes == "attempt":
        return Attempt(family_of(state.model).model, settings, solution, deadline)
    return solution


def smaller_policies(state: Session, error: SortscapeError) -> list[tuple[str, Settings]]:
    """Return the ways out of a policy that has no equilibrium, each as a label and its settings."""
    if not isinstance(error, NoEquilibriumError):
        return []
    limits = {"before it tips": error.tipping_point, "the most that works": error.feasible_share}
    policies = []
    for reason, limit in limits.items():
        if limit and (share := round_share_down(limit)):
            label = f"Scale the policy to {share_of_policy(limit)} ({reason})"
            policies.append((label, scale_policy(state.levers, state.settings, share)))
    return policies


def chart_rows(exhibit: Exhibit) -> Iterator[ChartRow]:
    """Lay the charts out in pairs. A tornado or a wide map that opens a row has it to itself."""
    remaining = tuple(
        PlacedChart(index, chart, _height(chart, len(exhibit.charts)))
        for index, chart in enumerate(exhibit.charts)
    )
    while remaining:
        widths = _column_widths(remaining[0].chart)
        yield ChartRow(widths, remaining[: len(widths)])
        remaining = remaining[len(widths) :]


def _column_widths(first: Chart) -> tuple[int, ...]:
    if first.kind == "tornado" or is_wide(first):
        return (1,)
    if first.kind == "map":
        return (3, 2)
    return (1, 1)


def _height(chart: Chart, chart_count: int) -> int:
    if chart.kind in ("map", "ranking"):
        if is_wide(chart):
            return _WIDE_MAP_HEIGHT
        if chart.kind == "map" or len(chart.data) > _SHORT_RANKING:
            return _MAP_HEIGHT
        return _CHART_HEIGHT
    if chart.kind == "tornado":
        return 120 + 40 * len(chart.data)
    if chart_count <= 2:
        return _CHART_HEIGHT + 130
    if chart.kind in ("curves", "surface"):
        return _CHART_HEIGHT + 50
    return _CHART_HEIGHT
