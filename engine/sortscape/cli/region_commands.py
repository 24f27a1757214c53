"""The commands that give a model other places."""

from argparse import Namespace
from pathlib import Path

import sortscape
from sortscape import InputError, Model
from sortscape.cli.terminal import column_roles, given, print_json, running, tell
from sortscape.core.model import header_of, identify
from sortscape.core.splitting import treated_part
from sortscape.files.disk import check_output
from sortscape.files.model_file import MODEL_FORMATS
from sortscape.report import text

_OPTIONS = (
    "wage_per",
    "rent_per",
    "currency",
    "outlines",
    "flows",
    "workforce_share",
    "labour_supply_elasticity",
    "migration_rate",
    "distance_decay",
    "name",
    "decimal",
    "encoding",
    "sheet",
    "year",
    "select",
    "hours",
    "leave_out",
    "keep",
    "drop_incomplete",
)


def regions(options: Namespace) -> None:
    path = check_output(options.output, MODEL_FORMATS)
    inputs = filter(None, (*options.table, options.flows, options.outlines))
    if any(path.resolve() == Path(file).resolve() for file in inputs):
        raise InputError(f"{path}: the output would replace the table. Write elsewhere.")
    source = sortscape.load_model(options.model)
    columns = column_roles(options)
    with running(options) as runner:
        model = sortscape.regions(
            source, options.table, columns=columns, runner=runner, **given(options, _OPTIONS)
        )
    _save(model, path, options, text.place_fit_line(model), *model.provenance.notes)


def split(options: Namespace) -> None:
    path = check_output(options.output, MODEL_FORMATS)
    source = sortscape.load_model(options.model)
    model = sortscape.split_region(source, options.region, options.locations)
    _save(model, path, options, f"In a scenario, treat {treated_part(options.region)!r}.")


def _save(model: Model, path: Path, options: Namespace, *lines: str) -> None:
    sortscape.save_model(model, path)
    tell(f"Wrote {path}")
    warnings = model.provenance.warnings
    fit = sortscape.fit(model)
    if options.json:
        print_json(
            {
                "model": identify(model),
                "regions": model.to_dict()["regions"],
                **dict(zip(fit["moment"], fit["model"], strict=True)),
                "standard_errors": {
                    target.moment: target.standard_error
                    for target in header_of(model).targets
                    if target.standard_error is not None
                },
                "critical_elasticity": sortscape.critical_elasticity(model),
                "warnings": warnings,
                "notes": model.provenance.notes,
            }
        )
        return
    alerts = (f"Warning: {warning}" for warning in warnings)
    print(text.provenance_line(model), *alerts, text.housing_line(model), *lines, sep="\n")
