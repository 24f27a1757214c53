"""The same economy, with some locations of a region made a region of their own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sortscape.families.job_ladder.parameters import AXES
from sortscape.families.job_ladder.solver.allocation import Allocation
from sortscape.numerics.arrays import to_digits

#: These are totals over a region's locations. All else is the same for each of them.
_TOTALS = ("location_count", "birth_share", "population")


def split_fields(
    content: Mapping[str, Any], baseline: Allocation, region: int, shares: tuple[float, float]
) -> dict[str, Any]:
    """The file's tables, with two regions in place of one. They take these `shares` of it."""

    def cut(name: str, values: Any) -> Any:
        array = np.array(values, float)
        array = np.insert(array, region, array[..., region], axis=-1)
        if name in _TOTALS:
            array[..., region : region + 2] *= shares
        return (array.round().astype(int) if name == "location_count" else array).tolist()

    def table(path: str, entries: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: cut(name, values) if "region" in AXES[f"{path}.{name}"] else values
            for name, values in entries.items()
        }

    # Few digits, so that every computer gives the same file and a link can make it again.
    start = content.get("start") or {
        "vacancy_value": np.array(to_digits(baseline.vacancy_value, 4)),
        "contact_rate": to_digits(baseline.contact_rate, 4),
    }
    fields = {
        "parameters": table("parameters", content["parameters"]),
        "start": table("start", start),
    }
    if "places" in content:
        fields["places"] = table("places", content["places"])
    if draws := content.get("draws"):
        fields["draws"] = draws | {"parameters": table("parameters", draws["parameters"])}
    return fields
