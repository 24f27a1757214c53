"""What readers see in place of the indices a, k and c."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sortscape.core.groups import ranks
from sortscape.core.levers import Dimension, numbered
from sortscape.families.monopsony.parameters import Parameters
from sortscape.numerics.arrays import Array, Mask, shares_of

CLASSES = Dimension("skill_class", "Skill level", ("low", "high"), ("Low-skilled", "High-skilled"))
_MOST_BANDS = 10
_TOP_FIRMS = 0.3  # of the clusters
_ENDS = ("lowest", "highest")


@dataclass(frozen=True, eq=False)
class Labels:
    regions: Dimension
    firms: Dimension
    skills: Dimension
    #: At most ten bands of skill groups, for charts and for the optimiser.
    bands: Dimension
    in_band: Array  # (bands, A) 0 or 1
    band_weights: Array  # (bands, A) each group's share of its band, for means
    #: The three tenths of the clusters with the highest z.
    top_firms: Mask

    def axis_members(self) -> Mapping[str, Sequence[object]]:
        """Return the keys of each axis in `parameters.AXES`."""
        dimensions = (self.skills, self.firms, self.regions, CLASSES)
        keys = {dimension.name: dimension.keys for dimension in dimensions}
        return {"neighbours": CLASSES.keys, **keys}

    def axis_labels(self) -> Mapping[str, Sequence[str]]:
        """Return the headings of each axis of `Parameters`, by its letter."""
        return {
            "A": [f"Skill group {key}" for key in self.skills.keys],
            "K": [f"Firm cluster {key}" for key in self.firms.keys],
            "C": self.regions.labels,
            "G": CLASSES.labels,
            "S": [f"{label} neighbours" for label in CLASSES.labels],
        }


def label_model(parameters: Parameters, regions: Dimension) -> Labels:
    _, clusters, skills = parameters.shape
    pooled = skills > _MOST_BANDS
    band = np.floor(_MOST_BANDS * parameters.skill_rank) if pooled else np.arange(skills)
    in_band = (band == np.unique(band)[:, None]).astype(float)
    are_deciles = pooled and np.allclose(in_band @ parameters.skill_share, 0.1, atol=0.01)
    band_label = "Skill decile" if are_deciles else "Skill band"

    firms_are_ranked = (np.diff(parameters.log_firm_productivity) > 0).all()
    top_clusters = max(1, round(_TOP_FIRMS * clusters))
    return Labels(
        regions=regions,
        firms=numbered("firm_type", "Firm cluster", clusters, _ENDS if firms_are_ranked else None),
        skills=numbered("skill", "Skill group", skills, _ENDS),
        bands=numbered("skill_band", band_label, len(in_band), _ENDS),
        in_band=in_band,
        band_weights=shares_of(in_band * parameters.skill_share),
        top_firms=ranks(parameters.log_firm_productivity) >= clusters - top_clusters,
    )
