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
from sortscape.errors import InputError
from sortscape.models.family import Equilibrium, Model, spelt_out
from sortscape.models.fields import quoted
from sortscape.models.scenario import Scenario, resolve
from sortscape.models.views import Chart, Panel
from sortscape.models.wording import listing
from sortscape.report.panels.best_policy import best_policy_panel
from sortscape.report.panels.comparison import comparison_panel
from sortscape.report.panels.parts import running
from sortscape.report.panels.robustness import robustness_panel, varied
from sortscape.report.panels.sweep import sweep_panel
from sortscape.report.text import describe_settings


@dataclass(frozen=True)
class Section:
    heading: str
    panel: Panel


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
    model, settings = result.model, resolve(result.model.levers, result.scenario)
    if isinstance(result, Comparison):
        described = (
            f"“{c.name}”. {describe_settings(model.levers, c.settings)}" for c in result.cases
        )
        return " ".join(described)
    if isinstance(result, Robustness):
        return f"{describe_settings(model.levers, settings)} Varied: {varied(result)}."
    if not isinstance(result, Sweep | BestPolicy):
        return describe_settings(model.levers, settings)
    spans = result.spans if isinstance(result, Sweep) else result.space.spans
    ranges = [f"{s.dial.label}: {s.low:,g} to {s.high:,g} {s.dial.lever.unit}." for s in spans]
    if dial := next((span.dial for span in spans if span.dial.treated), None):
        names = [dial.lever.over[-1].labels[place] for place in dial.treated]
        ranges.append(f"Treated places: {listing(names, 8)}.")
    whole = {span.dial.lever.name for span in spans if span.dial.name == span.dial.lever.name}
    for span in spans:
        if span.dial.lever.policy:
            settings = span.dial.turned(settings, 0.0)
    rest = describe_settings([x for x in model.levers if x.name not in whole], settings)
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


def document_of(result: object, panel: Panel | None = None) -> Document:
    """`panel` replaces the usual one, for a reader who has chosen what to see."""
    if not isinstance(result, Study | Equilibrium):
        raise InputError(
            f"{quoted(result)} is not a result. Pass what solve() or a study returned."
        )
    model, scenarios = result.model, [spelt_out(result.model, result.scenario)]
    if isinstance(result, Equilibrium):
        title, panel = "What the policy does", panel or result.family_overview()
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
