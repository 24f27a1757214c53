"""A variance decomposition and an estimate, for readers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sortscape.core.model import parameters_of
from sortscape.core.views import Exhibit, Table
from sortscape.estimation.akm.terms import YEAR
from sortscape.estimation.findings import Estimate, Findings
from sortscape.presentation.wording import figure
from sortscape.report.fit_text import fit_sentence, notes_on_terms, readable_fit

_COMPONENTS = {
    "var_worker": "Variance of worker effects",
    "var_firm": "Variance of firm effects",
    "cov": "Covariance of the two",
}
#: The parts that add up to the variance of log wages.
_SHARES = {
    "worker": "Worker effects",
    "firm": "Firm effects",
    "cov": "Sorting: twice their covariance",
    "controls": "Controls",
    "cov_controls": "Twice the controls' covariance with both effects",
    "residual": "Residual",
}
_SOURCES = {"paper": "From the paper", "kept": "As in the starting model"}
_LOCATIONS_SHOWN = 30
_COEFFICIENTS_SHOWN = 60


def akm_exhibit(findings: Findings) -> Exhibit:
    summary = findings._summary
    tables = [_decomposition(summary), _shares(summary)]
    if "coefficients" in findings.table_names:
        tables.append(_coefficients(findings.table("coefficients")))
    tables.append(_rows_used(findings))
    if "locations" in findings.table_names:
        tables.append(_largest_locations(findings))
    finding = (
        f"{summary['workers']:,} workers at {summary['firms']:,} firms, linked by "
        f"{summary['movers']:,} movers."
    )
    return Exhibit(finding, notes=findings.notes, tables=tuple(tables))


def estimate_exhibit(estimate: Estimate) -> Exhibit:
    fit = readable_fit(estimate.model)
    finding = fit_sentence(fit)
    if estimate.warnings:
        finding += " Read the warnings before you use it."

    tables = []
    if "elasticities" in estimate.table_names:
        tables.append(_parameters(estimate))
    against_data = fit.drop(columns="Source").rename(columns={"Target": "Data"})
    tables.append(Table("Data against model", against_data))
    if "akm" in estimate._summary:
        tables.append(_decomposition(estimate._summary["akm"]))
    if "dropped" in estimate.table_names:
        tables.append(_rows_used(estimate))
    return Exhibit(
        finding,
        headlines=estimate._headlines,
        charts=estimate._charts,
        notes=(*estimate.notes, *notes_on_terms(fit)),
        tables=tuple(tables),
    )


def _decomposition(summary: Mapping[str, Any]) -> Table:
    further = {
        "correlation": "Correlation of the two",
        "var_controls": "Variance of the controls' part",
        "var_residual": "Variance of the residual",
    }
    labels = {name: label for name, label in (_COMPONENTS | further).items() if name in summary}

    def column(values: Mapping[str, float | None], digits: int) -> list[str]:
        cells = dict.fromkeys(labels, "")
        for name in labels.keys() & values.keys():
            cells[name] = "n/a" if values[name] is None else f"{values[name]:.{digits}g}"
        return list(cells.values())

    columns = {"Component": list(labels.values()), "Plug-in": column(summary, 5)}
    which_set = "largest connected"
    if "corrected" in summary:
        which_set = "leave-out"
        columns["Corrected"] = column(summary["corrected"], 5)
        columns["Simulation error"] = column(summary["simulation_error"], 2)
    return Table(
        f"Log wages in the {which_set} set: {summary['observations']:,} rows, with a variance of "
        f"{summary['var_log_wage']:.3g}",
        pd.DataFrame(columns),
    )


def _shares(summary: Mapping[str, Any]) -> Table:
    def column(shares: Mapping[str, float | None]) -> list[str]:
        return [
            "n/a" if share is None else f"{figure(100 * share, 1)}%" for share in shares.values()
        ]

    shares = summary["shares"]
    columns = {"Part": [_SHARES[name] for name in shares], "Plug-in": column(shares)}
    if "corrected" in summary:
        columns["Corrected"] = column(summary["corrected"]["shares"])
    return Table("Shares of the variance of log wages", pd.DataFrame(columns))


def _coefficients(coefficients: pd.DataFrame) -> Table:
    words = {"reference": "0 (reference)", "collinear": "dropped"}
    # Years come last, since they are many and seldom of interest.
    ordered = coefficients.sort_values("control", key=lambda names: names == YEAR, kind="stable")
    rows = [
        (_printable(control), _printable(level), words.get(status, f"{coefficient:.5g}"))
        for control, level, coefficient, status in ordered.itertuples(index=False)
    ]
    title = "Coefficients, in log points"
    if len(rows) > _COEFFICIENTS_SHOWN:
        title += f": the first {_COEFFICIENTS_SHOWN} of {len(rows):,}. --export writes all"
    columns = ["Control", "Level", "Coefficient"]
    return Table(title, pd.DataFrame(rows[:_COEFFICIENTS_SHOWN], columns=columns))


def _rows_used(findings: Findings) -> Table:
    rows_read = findings._summary["rows_read"]
    dropped = findings.table("dropped")
    counts = {"Read": rows_read}
    for reason, count in dropped.itertuples(index=False):
        counts[f"Dropped: {reason}"] = count
    counts["Used"] = rows_read - dropped["rows"].sum()
    rows = [(label, f"{count:,}") for label, count in counts.items()]
    return Table("The data's rows", pd.DataFrame(rows, columns=["Rows", "Number"]))


def _largest_locations(findings: Findings) -> Table:
    locations = findings.table("locations")
    largest = locations.nlargest(_LOCATIONS_SHOWN, "observations")
    prefix = "corrected_" if "corrected" in findings._summary else ""
    numbers = largest[["mean_worker", "mean_firm", *(prefix + name for name in _COMPONENTS)]]
    shown = numbers.map(lambda value: figure(value, 4))
    shown.insert(0, "observations", largest["observations"].map("{:,}".format))
    shown.insert(0, "location", largest["location"].map(_printable))
    title = "By location"
    if len(largest) < len(locations):
        title += f", the {len(largest)} largest of {len(locations):,}"
    return Table(title, shown)


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:40]


def _parameters(estimate: Estimate) -> Table:
    meanings = {parameter.name: parameter.meaning for parameter in parameters_of(estimate.model)}
    rows = []
    for parameter, value, error, source in estimate.table("elasticities").itertuples(index=False):
        name, *member = parameter.split(".", 1)
        label = ", ".join([meanings.get(name, name), *member])
        shown_value = f"{value:.3g}".replace("-", "−")
        shown_error = "" if pd.isna(error) else f"{error:.2g}"
        rows.append((label, shown_value, shown_error, _SOURCES.get(source, source.capitalize())))
    columns = ["Parameter", "Value", "Standard error", "Source"]
    return Table("The estimates", pd.DataFrame(rows, columns=columns))
