"""What readers see in place of the indices a, k and c."""

from dataclasses import dataclass

import numpy as np

from sortscape.core.groups import ranks
from sortscape.core.levers import Dimension, numbered
from sortscape.families.monopsony.parameters import HIGH_SKILLED, Parameters
from sortscape.numerics.arrays import Array, Mask, shares_of

CLASSES = Dimension("skill_class", "Skill level", ("low", "high"), ("Low-skilled", "High-skilled"))


@dataclass(frozen=True, eq=False)
class Labels:
    regions: Dimension
    firms: Dimension
    skills: Dimension
    #: At most ten bands of skill groups, for charts and for the optimiser.
    bands: Dimension
    in_band: Array  # (bands, A) 0 or 1
    band_weights: Array  # the same, for means
    #: The three tenths of the clusters with the highest z.
    top_firms: Mask


def label_model(p: Parameters, regions: Dimension) -> Labels:
    _, K, A = p.shape
    band = np.arange(A) if A <= 10 else np.floor(10 * p.skill_rank)
    in_band = (band == np.unique(band)[:, None]).astype(float)
    deciles = A > 10 and np.allclose(in_band @ p.skill_share, 0.1, atol=0.01)
    ends, ranked = ("lowest", "highest"), (np.diff(p.log_firm_productivity) > 0).all()
    return Labels(
        regions,
        numbered("firm_type", "Firm cluster", K, ends if ranked else None),
        numbered("skill", "Skill group", A, ends),
        numbered("skill_band", "Skill decile" if deciles else "Skill band", len(in_band), ends),
        in_band,
        shares_of(in_band * p.skill_share),
        ranks(p.log_firm_productivity) >= K - max(1, round(HIGH_SKILLED * K)),
    )
