"""The commands that print or write results."""

import warnings
from argparse import Namespace
from pathlib import Path

import sortscape
from sortscape import Equilibrium, InputError, NoEquilibriumError, Scenario, SolveError, Study
from sortscape.analysis.optimize import FRONTIER
from sortscape.analysis.responses import has_responses
from sortscape.cli import region_commands, spell_commands
from sortscape.cli.terminal import print_json, running, tell
from sortscape.core.fields import LONGEST_NAME, quoted
from sortscape.core.model import family_of, identify
from sortscape.core.record import replacements
from sortscape.core.scenario import scenario_from_file
from sortscape.files import library
from sortscape.files.disk import check_output, write_bytes
from sortscape.files.model_file import MODEL_FORMATS
from sortscape.numerics.jit import announcing_compilation
from sortscape.report import text
from sortscape.report.agreement import across_text, checked_trials
from sortscape.report.exhibits.across_families import across_csv, across_table, across_warnings
from sortscape.report.exhibits.evidence import evidence_exhibit
from sortscape.report.exhibits.summary import full_appraisal
from sortscape.report.exporting import check_destination, write_result
from sortscape.report.fit_text import fit_sentence, notes_on_terms, readable_fit
from sortscape.report.headline_ranges import range_records, spreads_of
from sortscape.report.ranges import SOLE, Spreads
from sortscape.report.record import model_list, record_line

_WRITING_DATA = ("across-families", "convert", "estimate", "regions", "simulate", "split")


def run(options: Namespace) -> None:
    def announce() -> None:
        tell("Compiling the engine. This happens only once.")

    # The other commands check their own kinds of output.
    if options.command not in _WRITING_DATA and getattr(options, "output", None) is not None:
        check_destination(options.output)
    with announcing_compilation(announce), warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
        _COMMANDS[options.command](options)


def _scenario(path: str | None) -> Scenario:
    return Scenario() if path is None else sortscape.load_scenario(path)


def _named_scenario(path: str) -> Scenario:
    """Load a scenario, and give it the name of its file if it has none."""
    scenario = sortscape.load_scenario(path)
    name = scenario.name or Path(path).stem[:LONGEST_NAME]
    return scenario_from_file(path, name, scenario.levers)


def _ranges(given: list[list[str]]) -> dict[str, tuple[float, float]]:
    """Read the entries of a flag that takes NAME LOW HIGH."""
    ranges = {}
    for name, low, high in given:
        if name in ranges:
            raise InputError(f"{quoted(name)} is given twice. Keep one range.")
        try:
            ranges[name] = float(low), float(high)
        except ValueError:
            raise InputError(
                f"The range of {name} is {quoted(low)} to {quoted(high)}. Write two numbers, with "
                "a decimal point and no unit."
            ) from None
    return ranges


def _report(result: Study | Equilibrium, options: Namespace) -> None:
    spreads: Spreads = {}
    if getattr(options, "ranges", False):
        try:
            with running(options, "Finding ranges (--no-ranges skips them)") as runner:
                spreads = spreads_of(result, runner)
        except KeyboardInterrupt:  # the result is known already, and must not be lost
            tell("The ranges were cancelled, so the result has none.")
    if options.output is not None:
        write_result(result, check_destination(options.output), spreads)
    if options.json:
        content = result.to_dict()
        if spreads:
            content["ranges"] = range_records(result, spreads)
        print_json(content)
    elif isinstance(result, Equilibrium):
        print(text.solution_text(result, full_appraisal(result), spreads.get(SOLE)))
    else:
        print(text.study_text(result, spreads))


def _models(options: Namespace) -> None:
    bundled = {name: sortscape.load_model(name) for name in sortscape.bundled_models()}
    models = bundled | library.MODELS.items()
    scenarios = library.SCENARIOS.items()
    for error in library.damaged():
        tell(f"Warning: {error}")
    if options.json:
        replaced = replacements(bundled)
        listed = [
            {
                "id": name,
                **identify(model),
                "stored": name not in bundled,
                "question": family_of(model).about.question,
                "record": record_line(model),
                "replaced_by": replaced[name].name if name in replaced else None,
                "replaced_because": replaced[name].reason if name in replaced else None,
            }
            for name, model in models.items()
        ]
        saved = [{"id": name, "name": scenario.name} for name, scenario in scenarios.items()]
        print_json({"models": listed, "scenarios": saved})
        return
    width = max(map(len, [*models, *scenarios]), default=0)
    print(*model_list(bundled, library.MODELS.items(), width), sep="\n")
    for name, scenario in scenarios.items():
        print(f"{name:{width}}  scenario  {scenario.name}")


def _solve(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    _report(sortscape.solve(model, _scenario(options.scenario)), options)


def _appraise(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    with running(options, "Finding the path") as runner:
        result = sortscape.appraise(model, _scenario(options.scenario), runner=runner)
    _report(result, options)


def _path(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    try:
        with running(options, "Finding the path") as runner:
            result = sortscape.path(model, _scenario(options.scenario), runner=runner)
    except NoEquilibriumError:  # there is no long run either
        raise
    except SolveError as error:
        remedy = "If the policy has a long run, `sortscape appraise` gives its cost and its jobs."
        raise SolveError(f"{error} {remedy}") from None
    _report(result, options)


def _fit(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    if options.json:
        moments = sortscape.fit(model).to_dict("records")
        evidence = sortscape.evidence(model).to_dict("records") if has_responses(model) else []
        print_json({"model": identify(model), "moments": moments, "evidence": evidence})
        return
    table = readable_fit(model)
    print(text.provenance_line(model), model.provenance.source, fit_sentence(table), sep="\n")
    for warning in model.provenance.warnings:
        print(f"Warning: {warning}")
    if not table.empty:
        width = table["Moment"].str.len().max()
        print("\n" + table.to_string(index=False, formatters={"Moment": lambda s: s.ljust(width)}))
    for note in (*notes_on_terms(table), *model.provenance.fit_notes):
        print(f"\n{note}")
    if exhibit := evidence_exhibit(model):
        print(f"\n{text.exhibit_text(exhibit)}")


def _compare(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    baseline = None if options.baseline is None else _named_scenario(options.baseline)
    scenarios = [_named_scenario(path) for path in options.scenario]
    budget = options.yearly_budget
    _report(sortscape.compare(model, scenarios, baseline=baseline, yearly_budget=budget), options)


def _sweep(options: Namespace) -> None:
    with running(options) as runner:
        result = sortscape.sweep(
            sortscape.load_model(options.model),
            _ranges(options.lever),
            _scenario(options.scenario),
            points=options.points,
            thorough=options.thorough,
            appraise=options.appraise,
            runner=runner,
        )
    _report(result, options)


def _optimize(options: Namespace) -> None:
    frontier = options.frontier or FRONTIER
    with running(options) as runner:
        result = sortscape.optimize(
            sortscape.load_model(options.model),
            _ranges(options.lever),
            _scenario(options.scenario),
            objective=options.objective,
            weights=options.weights,
            budget=options.budget,
            allow_tipping=not options.no_tipping,
            frontier=None if options.no_frontier else frontier,
            runner=runner,
        )
    if options.save_scenario is not None:
        sortscape.save_scenario(result.equilibrium.scenario, options.save_scenario)
    _report(result, options)


def _robustness(options: Namespace) -> None:
    with running(options) as runner:
        result = sortscape.robustness(
            sortscape.load_model(options.model),
            _scenario(options.scenario),
            parameters=_ranges(options.parameter) if options.parameter else None,
            assumptions=_ranges(options.assumption) if options.assumption else None,
            samples=options.samples,
            draws=options.draws,
            runner=runner,
        )
    _report(result, options)


def _across_families(options: Namespace) -> None:
    output = None if options.output is None else check_output(options.output, [".csv"])
    models = [sortscape.load_model(name) for name in options.models]
    with running(options) as runner:
        trials = checked_trials(models, options.budget, runner)
    if output:
        write_bytes(output, across_csv(trials, options.budget))
    if options.json:
        effects = across_table(trials, options.budget).to_dict("records")
        print_json({"warnings": list(across_warnings(trials)), "effects": effects})
    else:
        print(across_text(trials, options.budget))


def _brief(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    scenarios = [_named_scenario(path) for path in options.scenario]
    with running(options) as runner:
        sortscape.brief(
            model,
            scenarios,
            options.output,
            yearly_budget=options.yearly_budget,
            ranges=options.ranges,
            runner=runner,
        )


def _convert(options: Namespace) -> None:
    check_output(options.output, MODEL_FORMATS)
    sortscape.save_model(sortscape.load_model(options.model), options.output)


def _publish(options: Namespace) -> None:
    if options.file.lower().endswith(".toml"):
        print(sortscape.publish(_named_scenario(options.file)))
    else:
        print(sortscape.publish(sortscape.load_model(options.file)))


def _link(options: Namespace) -> None:
    model = sortscape.load_model(options.model)
    print(sortscape.make_link(model, _scenario(options.scenario), options.address))


def _open(options: Namespace) -> None:
    model = None if options.model is None else sortscape.load_model(options.model)
    model, scenario = sortscape.open_link(options.link, model)
    _report(sortscape.solve(model, scenario), options)


_COMMANDS = {
    "models": _models,
    "solve": _solve,
    "appraise": _appraise,
    "path": _path,
    "fit": _fit,
    "compare": _compare,
    "sweep": _sweep,
    "optimize": _optimize,
    "robustness": _robustness,
    "across-families": _across_families,
    "brief": _brief,
    "convert": _convert,
    "publish": _publish,
    "link": _link,
    "open": _open,
    "simulate": spell_commands.simulate,
    "akm": spell_commands.akm,
    "estimate": spell_commands.estimate,
    "regions": region_commands.regions,
    "split": region_commands.split,
}
