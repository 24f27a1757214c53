"""What an export holds, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from sortscape.analysis.compare import Comparison
from sortscape.analysis.optimize import BestPolicy
from sortscape.analysis.robustness import Robustness
from sortscape.analysis.study import Study
from sortscape.analysis.sweep import Sweep
from sortscape.errors import InputError
from sortscape.models.family import Equilibrium, Model
from sortscape.models.fields import quoted
from sortscape.models.scenario import Scenario, resolve, scenario_from_settings
from sortscape.models.views import Chart, Panel
from sortscape.report.panels.best_policy import best_policy_panel
from sortscape.report.panels.comparison import comparison_panel
from sortscape.report.panels.robustness import robustness_panel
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
    #: What was computed, in a line.
    subject: str
    scenarios: tuple[Scenario, ...]
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    tables: Callable[[], Mapping[str, pd.DataFrame]]

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.panel.charts]


def spelt_out(model: Model, scenario: Scenario, name: str | None = None) -> Scenario:
    """With every assumption stated."""
    settings = resolve(model.levers, scenario)
    return scenario_from_settings(model.levers, settings, scenario.name if name is None else name)


def subject_of(result: Study | Equilibrium) -> str:
    """Every setting that the result depends on."""
    model = result.model
    settings = dict(resolve(model.levers, result.scenario))
    if isinstance(result, Comparison):
        return "; ".join(case.name for case in result.cases) + "."
    if not isinstance(result, Sweep | BestPolicy):
        return describe_settings(model.levers, settings)
    spans = result.spans if isinstance(result, Sweep) else result.space.spans
    ranges = [f"{s.dial.label}: {s.low:,g} to {s.high:,g} {s.dial.lever.unit}." for s in spans]
    whole = {span.dial.lever.name for span in spans if span.dial.name == span.dial.lever.name}
    for span in spans:
        if span.dial.lever.policy:
            settings = dict(span.dial.turned(settings, 0.0))
    rest = describe_settings([x for x in model.levers if x.name not in whole], settings)
    aim = []
    if isinstance(result, BestPolicy):
        aim = [f"Objective: {result.objective.label.lower()}."]
        for each in {result.objective, *result.frontier_objectives}:
            if each.name == "weighted":
                aim.append(
                    f"Weights of the types: {', '.join(f'{w:.3g}' for w in each.weights or ())}."
                )
        aim += [] if result.space.allow_tipping else ["Tipping is ruled out."]
    return " ".join([*ranges, *aim, "Otherwise:", rest[:1].lower() + rest[1:]])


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
