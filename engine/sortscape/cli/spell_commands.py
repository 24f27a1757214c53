"""The commands that read or write spells."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import sortscape
from sortscape import Findings, InputError, Spells
from sortscape.cli.terminal import column_roles, given, print_json, running, tell
from sortscape.core.fields import quoted
from sortscape.core.views import Exhibit
from sortscape.estimation import pipeline
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.findings import prepare_folder
from sortscape.estimation.options import OPTION_NAMES, read_options
from sortscape.estimation.stages import Stages
from sortscape.files.disk import check_output, write_bytes
from sortscape.files.model_file import MODEL_FORMATS
from sortscape.files.tables.writing import TABLE_FORMATS, table_bytes
from sortscape.report import text
from sortscape.report.exhibits.estimation import akm_panel, estimate_panel


def simulate(options: Namespace) -> None:
    path, model = check_output(options.output, TABLE_FORMATS), sortscape.load_model(options.model)
    stated = given(options, ("seed", "years", "wage_noise", "truth"))
    spells = sortscape.simulate(model, options.workers, **stated)
    write_bytes(path, table_bytes(spells, path.suffix.lower()))
    rows = "rows for" if estimator_of(model).data == "table" else "spells of"
    print(
        f"{len(spells):,} simulated {rows} {options.workers:,} workers, with amounts in "
        f"{model.units.flow}, from {text.provenance_line(model)}"
    )


def akm(options: Namespace) -> None:
    spells = _spells(options, ())
    with running(options) as runner:
        stated = given(options, ("leave_out", "adjust", "seed"))
        findings = sortscape.akm(spells, runner=runner, **stated)
    _report(findings, akm_panel(findings), options)


def estimate(options: Namespace) -> None:
    asked = read_options(given(options, OPTION_NAMES) | _elasticities(options.elasticity))
    path = check_output(options.output, MODEL_FORMATS)
    earlier = path.with_stem(f"{path.stem}-before-{options.split_year}")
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


def _elasticities(entries: list[str] | None) -> dict[str, dict[str, float]]:
    values: dict[str, float] = {}
    for entry in entries or ():
        name, _, value = entry.partition("=")
        name = name.strip().replace("-", "_")
        with suppress(ValueError):
            if name not in values:
                values[name] = float(value)
                continue
        raise InputError(f"--elasticity is {quoted(entry)}. Write NAME=NUMBER, once for each name.")
    return {"elasticities": values} if values else {}


def _spells(options: Namespace, outputs: Iterable[Path]) -> Spells:
    """Also checks, before the long work, that no output would replace an input."""
    for source in map(Path, filter(None, (options.spells, options.locations, options.rents))):
        exported = source.suffix == f".{options.export_format}" and options.export is not None
        if source.resolve() in map(Path.resolve, outputs) or (
            exported and source.resolve().parent == Path(options.export).resolve()
        ):
            raise InputError(f"{source}: an output could replace this input. Write elsewhere.")
    if options.export is not None:
        prepare_folder(options.export)
    stated = given(options, ("locations", "rents", "date_format", "decimal", "encoding"))
    return Spells(options.spells, columns=column_roles(options), **stated)


def _report(findings: Findings, panel: Exhibit, options: Namespace) -> None:
    if options.export is not None:
        findings.save_tables(options.export, options.export_format)
    if options.json:
        print_json(findings.to_dict())
        return
    blocks = [f"Warning: {warning}" for warning in findings.warnings]
    if panel.headlines:
        blocks.append("\n".join(f"{h.label}: {h.value}, {h.detail}" for h in panel.headlines))
    print(*blocks, text.panel_text(panel), sep="\n\n")
