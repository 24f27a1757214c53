"""A briefing of a few pages on one or several scenarios. Every sentence comes from the results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sortscape.analysis.compare import Comparison, compare
from sortscape.analysis.study import STATUS, Status
from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import Equilibrium, overview_of, payers_of, treated_mask
from sortscape.core.measures import with_role
from sortscape.core.model import (
    Model,
    family_of,
    has_policies,
    levers_of,
    offered,
    outcomes_of,
    spelt_out,
)
from sortscape.core.scenario import Scenario
from sortscape.core.views import Exhibit, Table
from sortscape.errors import SolveError
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.report.document import Document, Section, subject_of
from sortscape.report.exhibits import comparison, parts
from sortscape.report.exhibits.places import ByPlace
from sortscape.report.text import (
    describe_settings,
    fit_sentence,
    housing_line,
    missed_targets,
    readable_fit,
)
from sortscape.running.runner import Runner

_INCIDENCE = ("mean", "welfare", "spending", "payer", "outside")
_MOST_NAMED = 40
_LONGEST_NOTES = 2400  # characters of the model's own notes


def briefing(model: Model, scenarios: Sequence[Scenario], runner: Runner | None = None) -> Document:
    study = compare(model, scenarios, runner=runner)
    cases, solved = study.cases[1:], []
    for case in cases:
        if isinstance(case.result, SolveError):
            raise SolveError(f"{case.name}: {case.result}")
        solved.append(case.result)
    overviews = [overview_of(equilibrium) for equilibrium in solved]

    def by_case(heading: str, texts: Sequence[str]) -> Table:
        rows = [(case.name, text) for case, text in zip(cases, texts, strict=True)]
        return Table("", pd.DataFrame(rows, columns=["Scenario", heading]))

    findings = [panel.finding for panel in overviews]
    shares = [_winners(model, change) for change in comparison.changes(study)]
    payers = [f"{share} {payers_of(e)}".strip() for share, e in zip(shares, solved, strict=True)]
    incidence = [outcome for outcome in outcomes_of(model) if outcome.measure.role in _INCIDENCE]
    others = [outcome for outcome in outcomes_of(model) if outcome not in incidence]
    gains = comparison.outcome_table(study, "", incidence)
    maps = tuple(_places(model, [case.name for case in cases], solved))
    # The maps show every place, so the other parts make room for them.
    rest = comparison.outcome_table(study, "", others, 3 if maps else 10)
    if len(cases) == 1:
        title = cases[0].scenario.name or "What the policy does"
        subtitle = describe_settings(levers_of(model), cases[0].settings)
        first = Exhibit(findings[0], overviews[0].headlines, overviews[0].charts)
        second = Exhibit(payers[0], tables=(gains,))
    else:
        title, subtitle = f"{len(cases)} scenarios compared", "; ".join(c.name for c in cases) + "."
        effects = by_case("What it does", findings)
        charts = comparison.change_charts(study)[: 1 if maps else None]
        first = Exhibit(comparison.ranking(study), (), charts, (), (effects,))
        second = Exhibit("", tables=(by_case("Who gains and who pays", payers), gains))
    notes = dict.fromkeys([*parts.notes_on(family_of(model).measures), *overviews[0].notes])
    sections = (
        Section("Findings", first),
        *maps,
        *[Section("Who gains and who pays", second)] * bool(incidence),
        Section("Other effects" if incidence else "Effects", Exhibit("", tables=(rest,))),
        Section(
            "Assumptions",
            Exhibit(
                _stability(study), notes=tuple(notes), tables=(comparison.lever_table(study, 10),)
            ),
        ),
        Section("Where the model comes from", _provenance(model)),
    )
    written = tuple(spelt_out(model, case.scenario, case.name) for case in cases)
    return Document(
        title,
        model,
        subject_of(study),
        written,
        study.warnings,
        sections,
        lambda: _tables(study, solved),
        subtitle,
    )


def _places(model: Model, names: Sequence[str], solved: Sequence[Equilibrium]) -> Iterator[Section]:
    """A few regions without coordinates are in the other charts already."""
    if (geography := offered(model, HasPlaces)) is None:
        return
    regions, places = geography.regions, geography.places
    if not regions.many and places.lat is None:
        return
    each = [ByPlace(equilibrium) for equilibrium in solved]
    panel = each[0].panel()
    if len(each) > 1:
        charts = [replace(own.chart(), title=name) for name, own in zip(names, each, strict=True)]
        findings = (f"{name}: {own.finding()}" for name, own in zip(names, each, strict=True))
        panel = Exhibit(
            "The change in each place's population:",
            (),
            tuple(charts),
            (*findings, "Each chart has its own scale.", *panel.notes),
        )
    treated: dict[str, list[str]] = {}
    for name, equilibrium in zip(names, solved, strict=True):
        if 4 < (chosen := np.flatnonzero(treated_mask(equilibrium))).size < len(regions):
            listed = wording.listing([regions.labels[place] for place in chosen], _MOST_NAMED)
            treated.setdefault(listed, []).append(name)
    lists = (
        f"Treated{f' in {wording.listing(own)}' * (len(names) > 1)}: {listed}."
        for listed, own in treated.items()
    )
    yield Section(
        "Where it lands", replace(panel, notes=(*panel.notes, *lists, housing_line(model)))
    )


def _winners(model: Model, change: Array) -> str:
    types = with_role(outcomes_of(model), "welfare")
    if not types:
        return ""
    measure = types[0].measure
    signs = np.array([parts.change_figure(measure, change[each.index])[0] for each in types])
    clauses = []
    for sign, verb in (("+", "gain"), ("−", "lose")):
        if (chosen := signs == sign).all():
            return f"Every group of workers {verb}s."
        if chosen.any():
            people = wording.percent(float(np.dot(measure.sizes, chosen)), 0)
            clauses.append(f"{people} of people ({chosen.sum()} of {len(types)} groups) {verb}")
    return f"{' and '.join(clauses)}." if clauses else "No group gains or loses."


def _stability(study: Comparison) -> str:
    """Only the good news: the rest is among the warnings."""
    if has_policies(study.model) and (study.rows[:, STATUS] == Status.STABLE).all():
        return "Every equilibrium here is stable, and is reached from the baseline without tipping."
    return ""


def _provenance(model: Model) -> Exhibit:
    provenance, table = model.provenance, readable_fit(model)
    missed = missed_targets(table)
    fit = fit_sentence(table) + (f" Missed: {'; '.join(missed[:5])}." if missed else "")
    source = provenance.source if len(provenance.source) < 800 else f"{provenance.source[:800]}…"
    return Exhibit("", notes=(source, fit, *_origins(model), *_first_notes(provenance.notes)))


def _origins(model: Model) -> Iterator[str]:
    origins: dict[str, list[str]] = {}
    for each in model.provenance.parameters:
        origins.setdefault(each.origin, []).append(each.parameter.replace("_", " "))
    if origins:
        yield " ".join(f"{o.capitalize()}: {', '.join(names)}." for o, names in origins.items())


def _first_notes(notes: Sequence[str]) -> list[str]:
    fitting = int((np.cumsum([max(len(note), 100) for note in notes]) <= _LONGEST_NOTES).sum())
    rest = f"The model's file has {len(notes) - fitting} more notes. Read them before you cite it."
    return [*notes[:fitting], *([rest] if fitting < len(notes) else [])]


def _tables(study: Comparison, solved: Sequence[Equilibrium]) -> dict[str, pd.DataFrame]:
    names = [case.name for case in study.cases[1:]]
    tables = {name: study.table(name) for name in study.table_names}
    for table in solved[0].table_names:
        each = pd.concat(
            {name: e.table(table) for name, e in zip(names, solved, strict=True)}, names=["name"]
        )
        tables[table] = each.reset_index("name").reset_index(drop=True)
    return tables
