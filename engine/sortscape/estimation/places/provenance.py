"""What a model that is fitted to a table says about itself."""

from collections.abc import Sequence
from typing import Any

from sortscape.core import fields
from sortscape.core.header import MOST_NOTES
from sortscape.core.model import Model
from sortscape.core.place_fit import PlaceFit, PlaceTable
from sortscape.core.record import FITTED_TO_TABLE
from sortscape.presentation import wording


def provenance_of_fit(
    source: Model,
    file_name: str,
    table: PlaceTable,
    fit: PlaceFit,
    notes: Sequence[str],
    warnings: Sequence[str],
) -> dict[str, Any]:
    """Return the `provenance` of the model's file, with these remarks on the table."""
    inherited = source.provenance
    fitted_to = f"{FITTED_TO_TABLE} {file_name}".strip()
    description = (
        f"{fitted_to}. All else comes from the {inherited.kind} model “{source.name}” "
        f"({source.fingerprint[:12]}), whose notes still apply to it. "
        f"Its source: {inherited.source}"
    )
    provenance: dict[str, Any] = {
        "kind": "illustrative" if inherited.kind == "illustrative" else "calibrated",
        "source": description[: fields.LONGEST_TEXT],
        "record": _record(source, table),
        "notes": [_one_text(wording.without_flags(note)) for note in notes[:MOST_NOTES]],
    }
    # The warnings of a source that was fitted to a table are about that table.
    about_source = () if inherited.source.startswith(FITTED_TO_TABLE) else inherited.warnings
    provenance = with_warnings(provenance, [*warnings, *about_source])
    return provenance | {"parameters": _origins(source, fit)}


def with_warnings(provenance: dict[str, Any], warnings: Sequence[str]) -> dict[str, Any]:
    """Return the provenance with these warnings in front of its own."""
    added = [_one_text(wording.without_flags(warning)) for warning in warnings]
    if not added:
        return provenance
    return provenance | {"warnings": [*added, *provenance.get("warnings", [])][:MOST_NOTES]}


def _one_text(remark: str) -> str:
    return " ".join(remark.split())[: fields.LONGEST_TEXT]


def _record(source: Model, table: PlaceTable) -> dict[str, str]:
    sizes = "jobs" if table.counts_jobs else "populations"
    skills = "" if table.skill_share is None else ", skills"
    fitted = f"the places to that table, with behaviour borrowed from “{source.name}”"
    if table.responses:
        fitted += " and scaled to a labour supply elasticity and a migration rate"
    return {
        "data": f"{sizes}, wages{skills} and rents of {len(table.names):,} places, from a table",
        "fitted": fitted,
    }


def _origins(source: Model, fit: PlaceFit) -> dict[str, Any]:
    """Return where each parameter comes from, as the model's file says it."""
    inherited = source.to_dict()["provenance"].get("parameters", {})
    origins = inherited | dict(fit.origins)
    return {name: origins[name] for name in origins if name in fit.fields["parameters"]}
