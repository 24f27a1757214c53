"""What users can ask of the estimator."""

from dataclasses import dataclass

from sortscape.estimation.data.career_types import (
    ENTRY_AGE,
    LONGEST_CAREER,
    MOST_CLASSES,
    MOST_TYPES,
)
from sortscape.estimation.options import (
    Box,
    Flag,
    SpellOptions,
    Whole,
    draws_option,
    longest_gap_option,
    option,
)


@dataclass(frozen=True, kw_only=True)
class MobilityOptions(SpellOptions):
    worker_types: int = option(Whole(2, MOST_TYPES), 7, box=Box("Types of workers"))
    #: None leaves their number to the Calinski-Harabasz index.
    firm_types: int | None = option(
        Whole(2, MOST_TYPES),
        flag=Flag(default="chosen from the data"),
        box=Box("Types of firms", "Chosen from the data if left empty."),
    )
    experience_classes: int = option(
        Whole(1, MOST_CLASSES),
        4,
        Flag("N", "five years apart"),
        box=Box("Classes of experience", "They begin five years apart."),
    )
    entry_age: int = option(
        Whole(10, 60), ENTRY_AGE, Flag("AGE", "of a career"), box=Box("Age at entry", folded=True)
    )
    career_years: int = option(
        Whole(3, LONGEST_CAREER), 30, box=Box("Years of a career", folded=True)
    )
    draws: int = draws_option(
        "About 50 give confidence bands. With many types, a model's file has room for fewer."
    )
    longest_gap: int = longest_gap_option(6, "Days between jobs")
