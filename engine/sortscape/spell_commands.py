"""The commands that read or write spells."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import sortscape
from sortscape import Findings, InputError, Spells
from sortscape.estimation import pipeline
from sortscape.estimation.findings import prepare_folder
from sortscape.estimation.options import Options
from sortscape.estimation.stages import Stages
from sortscape.files.disk import check_output, write_bytes
from sortscape.files.model_file import MODEL_FORMATS
from sortscape.files.tables.writing import TABLE_FORMATS, table_bytes
from sortscape.models.views import Panel
from sortscape.report import text
from sortscape.report.panels.estimation import akm_panel, estimate_panel
from sortscape.terminal import column_roles, given, print_json, running, tell


def simulate(options: Namespace) -> None:
    path, model = check_output(options.output, TABLE_FORMATS), sortscape.load_model(options.model)
    stated = given(options, ("seed", "years", "wage_noise", "truth"))
    spells = sortscape.simulate(model, options.workers, **stated)
    write_bytes(path, table_bytes(spells, path.suffix.lower()))
    print(
        f"{len(spells):,} simulated spells of {options.workers:,} workers, with wages in "
        f"{model.units.flow}, from {text.provenance_line(model)}"
    )


def akm(options: Namespace) -> None:
    spells = _spells(options, ())
    with running(options) as runner:
        stated = given(options, ("leave_out", "adjust", "seed"))
        findings = sortscape.akm(spells, runner=runner, **stated)
    _report(findings, akm_panel(findings), options)


def estimate(options: Namespace) -> None:
    asked = Options(**given(options, (option.name for option in fields(Options))))
    path = check_output(options.output, MODEL_FORMATS)
    earlier = path.with_stem(f"{path.stem}-before-{asked.split_year}")
    spells = _spells(options, (path, earlier))
    stages = Stages(options.stages or f"{path}.stages", tell)
    try:
        with running(options) as runner:
            result = pipeline.run(spells, asked, stages, runner)
    except KeyboardInterrupt:
        tell("Interrupted. The same command resumes after the last finished stage.")
        raise
    finally:
        stages.remove_if_empty()
    for model, destination in ((result.earlier_model, earlier), (result.model, path)):
        if model is not None:
            sortscape.save_model(model, destination)
            tell(f"Wrote {destination}")
    _report(result, estimate_panel(result), options)
    if options.stages is None:
        stages.remove()


def _spells(options: Namespace, outputs: Iterable[Path]) -> Spells:
    """Also checks, before the long work, that no output would replace an input."""
    for source in map(Path, filter(None, (options.spells, options.locations))):
        exported = source.suffix == f".{options.export_format}" and options.export is not None
        if source.resolve() in map(Path.resolve, outputs) or (
            exported and source.resolve().parent == Path(options.export).resolve()
        ):
            raise InputError(f"{source}: an output could replace this input. Write elsewhere.")
    if options.export is not None:
        prepare_folder(options.export)
    stated = given(options, ("locations", "date_format", "decimal", "encoding"))
    return Spells(options.spells, columns=column_roles(options), **stated)


def _report(findings: Findings, panel: Panel, options: Namespace) -> None:
    if options.export is not None:
        findings.save_tables(options.export, options.export_format)
    if options.json:
        print_json(findings.to_dict())
        return
    blocks = [f"Warning: {warning}" for warning in findings.warnings]
    if panel.headlines:
        blocks.append("\n".join(f"{h.label}: {h.value}, {h.detail}" for h in panel.headlines))
    print(*blocks, text.panel_text(panel), sep="\n\n")
