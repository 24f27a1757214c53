"""The commands that read or write spells."""

import glob
import os
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import sortscape
from sortscape import Findings, InputError, Spells
from sortscape.cli.estimate_flags import given_options
from sortscape.cli.terminal import column_roles, given, print_json, running, tell
from sortscape.core.views import Exhibit
from sortscape.estimation import pipeline
from sortscape.estimation.catalogue import choose_method
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.findings import prepare_folder
from sortscape.estimation.stages import Stages
from sortscape.files.disk import check_output, write_bytes
from sortscape.files.model_file import MODEL_FORMATS
from sortscape.files.tables.writing import TABLE_FORMATS, table_bytes
from sortscape.report import text
from sortscape.report.exhibits.estimation import akm_exhibit, estimate_exhibit


def simulate(options: Namespace) -> None:
    path = check_output(options.output, TABLE_FORMATS)
    model = sortscape.load_model(options.model)
    stated = given(options, ("seed", "years", "wage_noise", "truth"))
    table = sortscape.simulate(model, options.workers, **stated)
    write_bytes(path, table_bytes(table, path.suffix.lower()))
    rows = "rows for" if estimator_of(model).inputs.is_table else "spells of"
    print(
        f"{len(table):,} simulated {rows} {options.workers:,} workers, with amounts in "
        f"{model.units.flow}, from {text.provenance_line(model)}"
    )


def akm(options: Namespace) -> None:
    _check_outputs(options, ())
    spells = _spells(options)
    stated = given(options, ("leave_out", "adjust", "impute_top_coded", "seed"))
    with running(options) as runner:
        findings = sortscape.akm(spells, runner=runner, **stated)
    _report(findings, akm_exhibit(findings), options)


def estimate(options: Namespace) -> None:
    method = choose_method(given_options(options))
    path = check_output(options.output, MODEL_FORMATS)
    earlier_path = path.with_stem(f"{path.stem}-before-{options.split_year}")
    _check_outputs(options, (path, earlier_path))
    spells = _spells(options)
    stages = Stages(options.stages or f"{path}.stages", tell)
    try:
        with running(options) as runner:
            asked = pipeline.asked_facilities(options.stages, runner)
            result = pipeline.run(spells, method, stages, runner, asked)
    except KeyboardInterrupt:
        tell("Interrupted. The same command resumes after the last finished stage.")
        raise
    finally:
        stages.remove_if_empty()
    for model, destination in ((result.earlier_model, earlier_path), (result.model, path)):
        if model is not None:
            sortscape.save_model(model, destination)
            tell(f"Wrote {destination}")
    _report(result, estimate_exhibit(result), options)
    if options.stages is None:
        stages.remove()


def _check_outputs(options: Namespace, model_paths: Sequence[Path]) -> None:
    """Check, before the long work, that tables can be written and nothing replaces an input."""
    models = [path.resolve() for path in model_paths]
    names = [*_spell_files(options), options.locations, options.rents]
    sources = [Path(name) for name in names if name]
    for source in sources:
        among_tables = (
            options.export is not None
            and source.suffix == f".{options.export_format}"
            and source.resolve().parent == Path(options.export).resolve()
        )
        if among_tables or source.resolve() in models:
            raise InputError(f"{source}: an output could replace this input. Write elsewhere.")
    if options.export is not None:
        prepare_folder(options.export)


def _spells(options: Namespace) -> Spells:
    formats = ("sheet", "wage_kind", "date_format", "decimal", "encoding")
    stated = given(options, ("controls", "locations", "rents", *formats))
    return Spells(_spell_files(options), columns=column_roles(options), **stated)


def _spell_files(options: Namespace) -> list[str]:
    """Return the files of spells. Wildcards are expanded here, since Windows' shells do not."""
    files = []
    for name in options.spells:
        if not re.search(r"[*?]", name) or os.path.lexists(name):
            files.append(name)
        elif matches := sorted(glob.glob(name)):  # noqa: PTH207 (Path.glob takes no absolute path)
            files += matches
        else:
            raise InputError(f"{name}: no file matches. Check the path.")
    return files


def _report(findings: Findings, exhibit: Exhibit, options: Namespace) -> None:
    if options.export is not None:
        findings.save_tables(options.export, options.export_format)
    if options.json:
        print_json(findings.to_dict())
        return
    blocks = [f"Warning: {warning}" for warning in findings.warnings]
    if exhibit.headlines:
        lines = (f"{line.label}: {line.value}, {line.detail}" for line in exhibit.headlines)
        blocks.append("\n".join(lines))
    print(*blocks, text.exhibit_text(exhibit), sep="\n\n")
