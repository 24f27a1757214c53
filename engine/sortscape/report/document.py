"""What an export holds, whatever its format."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from sortscape.analysis.compare import Comparison
from sortscape.analysis.optimize import BestPolicy
from sortscape.analysis.robustness import Robustness
from sortscape.analysis.study import Study
from sortscape.analysis.sweep import Sweep
from sortscape.core.equilibrium import Equilibrium, overview_of
from sortscape.core.fields import quoted
from sortscape.core.model import Model, levers_of, spelt_out
from sortscape.core.scenario import Scenario, resolve
from sortscape.core.views import Chart, Exhibit
from sortscape.errors import InputError
from sortscape.presentation.wording import listing
from sortscape.report.exhibits.best_policy import best_policy_panel
from sortscape.report.exhibits.comparison import comparison_panel
from sortscape.report.exhibits.parts import running
from sortscape.report.exhibits.robustness import robustness_panel, varied
from sortscape.report.exhibits.sweep import sweep_panel
from sortscape.report.text import describe_settings


@dataclass(frozen=True)
class Section:
    heading: str
    panel: Exhibit


@dataclass(frozen=True)
class Document:
    title: str
    model: Model
    #: Every setting, in words.
    subject: str
    scenarios: tuple[Scenario, ...]
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    tables: Callable[[], Mapping[str, pd.DataFrame]]
    #: Stands under the title instead of the subject, where a table lists the settings.
    subtitle: str = ""

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.panel.charts]


def subject_of(result: Study | Equilibrium) -> str:
    """Every setting that the result depends on."""
    model, settings = result.model, resolve(levers_of(result.model), result.scenario)
    if isinstance(result, Comparison):
        described = (
            f"“{c.name}”. {describe_settings(levers_of(model), c.settings)}" for c in result.cases
        )
        return " ".join(described)
    if isinstance(result, Robustness):
        return f"{describe_settings(levers_of(model), settings)} Varied: {varied(result)}."
    if not isinstance(result, Sweep | BestPolicy):
        return describe_settings(levers_of(model), settings)
    spans = result.spans if isinstance(result, Sweep) else result.space.spans
    ranges = [f"{s.dial.label}: {s.low:,g} to {s.high:,g} {s.dial.lever.unit}." for s in spans]
    if dial := next((span.dial for span in spans if span.dial.treated), None):
        names = [dial.lever.over[-1].labels[place] for place in dial.treated]
        ranges.append(f"Treated places: {listing(names, 8)}.")
    whole = {span.dial.lever.name for span in spans if span.dial.name == span.dial.lever.name}
    for span in spans:
        if span.dial.lever.policy:
            settings = span.dial.turned(settings, 0.0)
    rest = describe_settings([x for x in levers_of(model) if x.name not in whole], settings)
    aims = _aims(result) if isinstance(result, BestPolicy) else ()
    return " ".join([*ranges, *aims, "Otherwise:", running(rest)])


def _aims(study: BestPolicy) -> Iterator[str]:
    yield f"Objective: {study.objective.label.lower()}."
    for given in {each.given for each in (study.objective, *study.frontier_objectives)} - {()}:
        yield f"Weights of the types: {', '.join(f'{weight:g}' for weight in given)}."
    if math.isfinite(budget := study.space.budget):
        yield f"Budget: {budget:,g} {study.model.units.flow} per resident."
    if not study.space.allow_tipping:
        yield "Tipping is ruled out."


def document_of(result: object, panel: Exhibit | None = None) -> Document:
    """`panel` replaces the usual one, for a reader who has chosen what to see."""
    if not isinstance(result, Study | Equilibrium):
        raise InputError(
            f"{quoted(result)} is not a result. Pass what solve() or a study returned."
        )
    model, scenarios = result.model, [spelt_out(result.model, result.scenario)]
    if isinstance(result, Equilibrium):
        title, panel = "What the policy does", panel or overview_of(result)
    elif isinstance(result, Comparison):
        title, panel = "Scenarios compared", panel or comparison_panel(result)
        scenarios = [spelt_out(model, case.scenario, case.name) for case in result.cases]
    elif isinstance(result, Sweep):
        title, panel = "Sweep", panel or sweep_panel(result)
    elif isinstance(result, BestPolicy):
        title, panel = "Best policy", panel or best_policy_panel(result)
        scenarios.append(result.equilibrium.scenario)
    else:
        assert isinstance(result, Robustness)
        title, panel = "Robustness", panel or robustness_panel(result)
    return Document(
        title,
        model,
        subject_of(result),
        tuple(scenarios),
        result.diagnostics.warnings if isinstance(result, Equilibrium) else result.warnings,
        (Section("", panel),),
        lambda: {name: result.table(name) for name in result.table_names},
    )
