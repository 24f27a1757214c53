"""The headlines and charts of an estimate."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sortscape.core.views import Chart, Headline

_SERIES = ["data", "model"]


def headlines(summary: Mapping[str, Any]) -> tuple[Headline, ...]:
    types = summary["types"]
    return (
        _types_headline(summary, "worker"),
        _types_headline(summary, "firm"),
        Headline(
            label="Region types",
            value=str(types["region_types"]),
            detail=f"for {summary['locations']:,} locations",
            help="",
        ),
        Headline(
            label="Error in log wages",
            value=f"{types['wage_error']:.3f}",
            detail=f"over {summary['matches']:,} matches",
            help="The standard deviation around the wage function.",
        ),
    )


def _types_headline(summary: Mapping[str, Any], side: str) -> Headline:
    members = summary[f"{side}s"]
    detail = f"for {members:,} {side}s"
    confidence = summary["types"][f"{side}_confidence"]
    if confidence is not None:
        detail += f"; confidence {confidence:.0%}"
    return Headline(
        label=f"{side.capitalize()} types",
        value=str(summary["types"][f"{side}_types"]),
        detail=detail,
        help=(
            "Confidence is the expected share of matches with the right type, if the other side's "
            "types and the wage function are right. It errs on the high side."
        ),
    )


def charts(wages: pd.DataFrame, employment: pd.DataFrame) -> tuple[Chart, ...]:
    """Return the last period's charts, less those that a single type leaves with no content."""
    employment = _last_period(employment)
    all_charts = (
        _wage_function(_last_period(wages)),
        _firm_sizes(employment),
        _sorting(employment, "worker"),
        _sorting(employment, "firm"),
    )
    return tuple(chart for chart in all_charts if len(chart.data) > 1 or chart.data.size > 2)


def _last_period(table: pd.DataFrame) -> pd.DataFrame:
    rows: pd.DataFrame = table[table["period"] == table["period"].max()]
    return rows


def _wage_function(wages: pd.DataFrame) -> Chart:
    mean = (wages["log_wage"] * wages["matches"]).sum() / wages["matches"].sum()
    by_pair = wages.pivot_table("log_wage", "worker_type", "firm_type") - mean
    by_pair = by_pair.rename(index="Type {}".format)
    by_pair = by_pair.rename_axis(index="Workers", columns="Firm type")
    return Chart("The wage function", "heat map", by_pair, "Log wage, less the mean")


def _firm_sizes(employment: pd.DataFrame) -> Chart:
    sizes = 100 * employment.groupby("firm_type")[_SERIES].sum()
    sizes = sizes.rename(columns=str.capitalize).rename_axis("Firm type")
    return Chart("Employment by firm type", "bars", sizes, "%", decimals=1)


def _sorting(employment: pd.DataFrame, side: str) -> Chart:
    total = employment.groupby(f"{side}_type")[_SERIES].sum()
    rich = employment[employment["region"] == "Rich"].groupby(f"{side}_type")[_SERIES].sum()
    shares = (100 * rich / total).rename(columns=str.capitalize)
    shares = shares.rename_axis(f"{side.capitalize()} type")
    title = f"Share of each {side} type's jobs in rich regions"
    return Chart(title, "lines", shares, "%", decimals=1)
