"""A variance decomposition and an estimate, for readers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sortscape.core.model import parameters_of
from sortscape.core.views import Chart, Exhibit, Headline, Table
from sortscape.estimation.findings import Estimate, Findings
from sortscape.presentation.wording import figure
from sortscape.report.text import fit_sentence, readable_fit

_COMPONENTS = {
    "var_worker": "Variance of worker effects",
    "var_firm": "Variance of firm effects",
    "cov": "Covariance of the two",
}
_LOCATIONS_SHOWN = 30


def _decomposition(summary: Mapping[str, Any]) -> Table:
    columns = {"Plug-in": summary} | {
        label: summary[key]
        for key, label in (("corrected", "Corrected"), ("simulation_error", "Simulation error"))
        if key in summary
    }
    rows = [
        (
            label,
            *(
                f"{values[name]:.{2 if 'error' in heading else 5}g}"
                for heading, values in columns.items()
            ),
        )
        for name, label in _COMPONENTS.items()
    ]
    which = "leave-out" if "corrected" in summary else "largest connected"
    return Table(
        f"Log wages in the {which} set: {summary['observations']:,} rows, with a variance of "
        f"{summary['var_log_wage']:.5g}",
        pd.DataFrame(rows, columns=["Component", *columns]),
    )


def _dropped(findings: Findings) -> Table:
    read, dropped = findings._summary["rows_read"], findings.table("dropped")
    rows = [
        ("Read", read),
        *((f"Dropped: {reason}", count) for reason, count in dropped.itertuples(index=False)),
        ("Used", read - dropped["rows"].sum()),
    ]
    shown = [(label, f"{count:,}") for label, count in rows]
    return Table("The data's rows", pd.DataFrame(shown, columns=["Rows", "Number"]))


def akm_panel(findings: Findings) -> Exhibit:
    summary, tables = findings._summary, [_decomposition(findings._summary), _dropped(findings)]
    if "locations" in findings.table_names:
        places = findings.table("locations")
        prefix = "corrected_" if "corrected" in summary else ""
        largest = places.nlargest(_LOCATIONS_SHOWN, "observations")
        numbers = largest[["mean_worker", "mean_firm", *(prefix + name for name in _COMPONENTS)]]
        shown = numbers.map(lambda value: figure(value, 4))
        shown.insert(0, "observations", largest["observations"].map("{:,}".format))
        shown.insert(0, "location", largest["location"].map(_printable))
        some = (
            f", the {len(largest)} largest of {len(places):,}" if len(largest) < len(places) else ""
        )
        tables.append(Table(f"By location{some}", shown))
    finding = (
        f"{summary['workers']:,} workers at {summary['firms']:,} firms, linked by "
        f"{summary['movers']:,} movers."
    )
    return Exhibit(finding, notes=findings.notes, tables=tuple(tables))


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:40]


def estimate_panel(estimate: Estimate) -> Exhibit:
    summary, fit = estimate._summary, readable_fit(estimate.model)
    finding = fit_sentence(fit)
    if estimate.warnings:
        finding += " Read the warnings before you use it."
    shown = fit.drop(columns="Source").rename(columns={"Target": "Data"})
    tables = [Table("Data against model", shown)]
    if "akm" in summary:
        tables.append(_decomposition(summary["akm"]))
    if "dropped" in estimate.table_names:
        tables.append(_dropped(estimate))
    if "elasticities" in estimate.table_names:
        tables.insert(0, _elasticities(estimate))
    headlines, charts = estimate._headlines, estimate._charts
    if "types" in summary:
        headlines, charts = _types(summary), _charts(estimate)
    return Exhibit(finding, headlines, charts, estimate.notes, tuple(tables))


def _elasticities(estimate: Estimate) -> Table:
    meanings = {each.name: each.meaning for each in parameters_of(estimate.model)}
    sources = {"paper": "From the paper", "kept": "As in the starting model"}
    rows = [
        (
            ", ".join([meanings[name], *member]),
            f"{value:.4g}".replace("-", "−"),
            "" if pd.isna(error) else f"{error:.2g}",
            sources.get(source, source.capitalize()),
        )
        for parameter, value, error, source in estimate.table("elasticities").itertuples(
            index=False
        )
        for name, *member in [parameter.split(".", 1)]
    ]
    return Table(
        "The estimates",
        pd.DataFrame(rows, columns=["Parameter", "Value", "Standard error", "Source"]),
    )


def _types(summary: Mapping[str, Any]) -> tuple[Headline, ...]:
    types = summary["types"]

    def of_types(side: str) -> Headline:
        confidence = types[f"{side}_confidence"]
        return Headline(
            f"{side.capitalize()} types",
            str(types[f"{side}_types"]),
            f"for {summary[f'{side}s']:,} {side}s"
            + ("" if confidence is None else f"; confidence {confidence:.0%}"),
            "Confidence is the expected share of matches with the right type, if the other side's "
            "types and the wage function are right. It errs on the high side.",
        )

    return (
        of_types("worker"),
        of_types("firm"),
        Headline(
            "Region types",
            str(types["region_types"]),
            f"for {summary['locations']:,} locations",
            "",
        ),
        Headline(
            "Error in log wages",
            f"{types['wage_error']:.3f}",
            f"over {summary['matches']:,} matches",
            "The standard deviation around the wage function.",
        ),
    )


def _charts(estimate: Estimate) -> tuple[Chart, ...]:
    wages, employment = (
        table[table["period"] == table["period"].max()]
        for table in map(estimate.table, ("wages", "employment"))
    )
    by_pair = wages.pivot_table("log_wage", "worker_type", "firm_type")
    mean = (wages["log_wage"] * wages["matches"]).sum() / wages["matches"].sum()
    by_pair = (by_pair - mean).rename(index="Type {}".format)
    by_pair = by_pair.rename_axis(index="Workers", columns="Firm type")

    def sorting(side: str) -> Chart:
        total, rich = (
            rows.groupby(f"{side}_type")[["data", "model"]].sum()
            for rows in (employment, employment[employment["region"] == "Rich"])
        )
        shares = (100 * rich / total).rename(columns=str.capitalize)
        title = f"Share of each {side} type's jobs in rich regions"
        return Chart(title, "lines", shares.rename_axis(f"{side.capitalize()} type"), "%", 1)

    sizes = 100 * employment.groupby("firm_type")[["data", "model"]].sum()
    sizes = sizes.rename(columns=str.capitalize).rename_axis("Firm type")
    charts = (
        Chart("The wage function", "heat map", by_pair, "Log wage, less the mean"),
        Chart("Employment by firm type", "bars", sizes, "%", 1),
        sorting("worker"),
        sorting("firm"),
    )
    return tuple(chart for chart in charts if len(chart.data) > 1 or chart.data.size > 2)
