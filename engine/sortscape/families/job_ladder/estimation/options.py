"""What users can ask of the estimator."""

from dataclasses import dataclass

from sortscape.estimation.options import (
    Box,
    Flag,
    Number,
    SpellOptions,
    Whole,
    draws_option,
    longest_gap_option,
    option,
)

_MOST_TYPES = 12
_MOST_REGION_TYPES = 8


@dataclass(frozen=True, kw_only=True)
class JobLadderOptions(SpellOptions):
    worker_types: int = option(
        Whole(1, _MOST_TYPES), 7, Flag("K", "how many types of workers"), box=Box("Worker types")
    )
    firm_types: int = option(
        Whole(1, _MOST_TYPES), 7, Flag("M", "how many types of firms"), box=Box("Firm types")
    )
    region_types: int = option(
        Whole(2, _MOST_REGION_TYPES),
        2,
        Flag("N", "how many types of regions"),
        box=Box("Region types"),
    )
    split_year: int | None = option(
        Whole(1, 2200),
        flag=Flag("YEAR", "the first year of a second period, with a model of its own"),
        box=Box("Second period from", "A year. Each period gets a model.", folded=True),
    )
    draws: int = draws_option("About 100 give confidence bands. Each takes about a second.")
    longest_gap: int = longest_gap_option(31, "Longest gap (days)")
    #: None estimates it, if the data is long enough.
    career_years: float | None = option(
        Number(1, 100),
        flag=Flag("YEARS", "the mean length of a career", default="estimated"),
        box=Box("Career (years)", "The mean; estimated if left empty.", folded=True),
    )
