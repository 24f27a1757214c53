"""What users can ask of the estimator."""

from collections.abc import Mapping
from dataclasses import dataclass

from sortscape.estimation.options import (
    TIME_UNIT,
    Box,
    Flag,
    SpellOptions,
    Whole,
    draws_option,
    option,
    supplied_option,
)
from sortscape.families.monopsony.parameters import (
    MOST_CLUSTERS,
    MOST_SKILLS,
    SUPPLIED,
    Parameters,
)

USUAL_SKILLS = 50
USUAL_CLUSTERS = 10
_BOUNDS = {name: Parameters.__dataclass_fields__[name].metadata["bounds"] for name in SUPPLIED}


@dataclass(frozen=True, kw_only=True)
class MonopsonyOptions(SpellOptions):
    #: None stands for `USUAL_SKILLS`.
    worker_types: int | None = option(
        Whole(2, MOST_SKILLS),
        flag=Flag(default=str(USUAL_SKILLS)),
        box=Box("Skill groups", empty="The usual"),
    )
    #: None stands for `USUAL_CLUSTERS`.
    firm_types: int | None = option(
        Whole(1, MOST_CLUSTERS),
        flag=Flag(default=str(USUAL_CLUSTERS)),
        box=Box("Firm clusters", empty="The usual"),
    )
    draws: int = draws_option("About 100 give confidence bands. Each takes under a second.")
    elasticities: Mapping[str, float] = supplied_option(SUPPLIED, _BOUNDS)
    rent_per: str | None = option(
        TIME_UNIT,
        flag=Flag("UNIT", "such as month", default="as for wages"),
        box=Box("Rents are per", folded=True, empty="As for wages"),
    )
