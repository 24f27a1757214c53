"""The short record that stands beside a model's name. It never takes a solve."""

from collections.abc import Mapping

from sortscape.core.model import Model, header_of
from sortscape.core.record import record_of, replacements
from sortscape.files.records import stored_record
from sortscape.report.fit_text import Tally, no_change_clause

_UNKNOWN = "Its file has no record, so nothing is known of its data or of how it was fitted."


def record_line(model: Model) -> str:
    """Say what is data, what is fitted, and how the model did on what it was not fitted to."""
    record = record_of(model)
    if record is None:
        return _UNKNOWN
    line = f"Data: {record.data}. Fitted: {record.fitted}. Tests: {tests_clause(model)}."
    # Anyone can edit a file, and leave its record as it was.
    return line if stored_record(model) else f"Its own file describes it so. {line}"


def tests_clause(model: Model) -> str:
    """Say how the model did on the results that it was not fitted to."""
    targets = header_of(model).targets
    held_out = sum(target.held_out for target in targets)
    if not held_out:
        if any(target.guided for target in targets):
            return "none, since the results that it was not fitted to guided changes to it"
        return "none on results that it was not fitted to"
    stored = stored_record(model)
    if not stored:
        return f"see its fit table, which has {held_out}"
    tally = Tally(**stored["score"]["held_out"])
    close = f"close to {tally.close} of {tally.rows} results that it was not fitted to"
    if tally.rows == 1:
        verdict = "close to" if tally.close else "misses"
        close = f"{verdict} the one result that it was not fitted to"
    return close + no_change_clause(tally)


def model_list(bundled: Mapping[str, Model], stored: Mapping[str, Model], width: int) -> list[str]:
    """Return the terminal's lines on these models, with the earlier ones apart at the end."""
    replaced = replacements(bundled)

    def lines_on(name: str, model: Model) -> list[str]:
        heading = f"{name:{width}}  {model.family}  {model.provenance.kind}  {model.name}"
        return [heading, f"    {record_line(model)}"]

    current = []
    earlier = []
    for name, model in {**bundled, **stored}.items():
        if newer := replaced.get(name):
            earlier += lines_on(name, model)
            earlier.append(f"    {newer.name} has replaced this model. {newer.reason}")
        else:
            current += lines_on(name, model)
    if not earlier:
        return current
    return [*current, "", "Earlier models, kept so that their numbers and links stay:", *earlier]
