"""The warning about a chance above 1. Families declare their chances in `parameter_table`."""

import numpy as np

from sortscape.core.family import FamilyModel
from sortscape.core.parameter_table import SHARE_TOLERANCE, stated_chances


def chance_warnings(model: FamilyModel) -> tuple[str, ...]:
    """Return a warning for each field that is a chance, and that has an entry above 1."""
    warnings = []
    for name, stated in stated_chances(getattr(model, "parameters", None)).items():
        values = np.asarray(stated)
        if values.max() <= 1 + SHARE_TOLERANCE:
            continue
        position = np.unravel_index(values.argmax(), values.shape)
        entry = "".join(f"[{index + 1}]" for index in position)
        warnings.append(
            f"parameters.{name} holds chances, but {name}{entry} is {values.max():.5g}. The model "
            "uses the number as it stands. Write a chance from 0 to 1, and not a percentage."
        )
    return tuple(warnings)
