"""Treating only some of a region's identical locations, which become a region of their own."""

import math
from typing import Any, NamedTuple

import numpy as np

from sortscape.core.abilities import HasPlaces, SplitsRegions
from sortscape.core.equilibrium import outcomes_by_place, solve_settings
from sortscape.core.fields import LONGEST_NAME, choice, whole_number
from sortscape.core.header import MOST_NOTES
from sortscape.core.model import Model, check_model, family_of, read_model, required, settings_of
from sortscape.core.outlines import NO_OUTLINE
from sortscape.core.places import TREATED, Split
from sortscape.core.scenario import Scenario
from sortscape.errors import InputError, SolveError
from sortscape.numerics.arrays import Array

#: Stored links have the names that result from this.
_KEPT_OF_A_NAME = 70


class _Part(NamedTuple):
    key: str
    label: str
    #: Of the locations of the region that is split.
    share: float


def treated_part(region: str) -> str:
    """Return the name of the locations that are split off a region."""
    return region[:_KEPT_OF_A_NAME] + TREATED


def split_region(model: Model, region: str, locations: int) -> Model:
    """Set some of a region's identical locations apart, so that a policy can treat them alone.

    Parameters
    ----------
    model : Model
        A model whose regions stand for many locations each.
    region : str
        The name of the region to split.
    locations : int
        How many of its locations to set apart: at least one, and fewer than all.

    Returns
    -------
    Model
        The same economy with one more region, whose name is `region` and then " (treated)".

    Raises
    ------
    InputError
        If the model has no such region, or the region has too few locations.
    SolveError
        If the new model finds another baseline than the old one.

    Examples
    --------
    >>> model = sortscape.split_region(sortscape.load_model("west-germany"), "Poor", 20)
    >>> model.to_dict()["regions"]
    ['Poor', 'Poor (treated)', 'Rich']
    """
    check_model(model)
    location_counts = required(model, SplitsRegions).location_counts
    keys = [str(key) for key in required(model, HasPlaces).regions.keys]
    index = keys.index(choice(region, "The region", keys))
    whole = location_counts[index]
    if whole == 1:
        raise InputError(f"{region!r} is a single location. Treat it as it is, by its name.")
    count = whole_number(locations, f"The number of locations, out of {whole},", 1, whole - 1)
    if treated_part(region) in keys:
        raise InputError(
            f"The model has {treated_part(region)!r} already. Split the model that it came from."
        )

    family = type(family_of(model))
    content = _split_content(model, index, count)
    split = read_model(family, content)
    _check_same_baseline(model, split, index)
    if required(model, HasPlaces).places.population is not None:
        return split  # a fitted model's elasticities may be a user's own
    # A few locations tip more easily than all of them together.
    elasticities = required(split, SplitsRegions).stable_elasticities()
    if elasticities is None:
        return split
    places = content.get("places", {}) | {"housing_elasticity": elasticities.tolist()}
    return read_model(family, content | {"places": places})


def _split_content(model: Model, index: int, count: int) -> dict[str, Any]:
    """Return the file of the model in which `count` locations of one region stand apart."""
    splitter = required(model, SplitsRegions)
    regions = required(model, HasPlaces).regions
    keys = [str(key) for key in regions.keys]
    region = keys[index]
    whole = splitter.location_counts[index]
    label = regions.labels[index][:55]
    treated = _Part(treated_part(region), f"{label} ({count:,} treated)", count / whole)
    untreated = _Part(region, f"{label} (other {whole - count:,})", 1 - count / whole)
    # Summaries compare the last region with the first, so the untreated keep those two places.
    first, second = (untreated, treated) if index == 0 else (treated, untreated)

    content = model.to_dict()
    content |= splitter.split_fields(model.to_dict(), index, (first.share, second.share))
    for field in ("targets", "presets", "replaces"):  # they speak of the model as it was
        content.pop(field, None)
    if "outlines" in content:  # the untreated part keeps the outline
        content["outlines"].insert(index if first is treated else index + 1, NO_OUTLINE)
    note = (
        f"{count:,} of the {whole:,} identical locations of {region} are a region of their own. "
        f"The baseline is that of model {model.fingerprint[:12]}, whose fit table applies."
    )
    content["provenance"]["notes"] = [note, *model.provenance.notes][:MOST_NOTES]
    labels = regions.labels
    return content | {
        "name": f"{model.name[:60]}, {count:,} of {region} treated"[:LONGEST_NAME],
        "regions": [*keys[:index], first.key, second.key, *keys[index + 1 :]],
        "region_labels": [*labels[:index], first.label, second.label, *labels[index + 1 :]],
        "split_from": Split(model.fingerprint, index + 1, count)._asdict(),
    }


def _check_same_baseline(model: Model, split: Model, index: int) -> None:
    wages = _baseline_wages(model)
    expected = np.insert(wages, index, wages[index])
    if (np.abs(_baseline_wages(split) / expected - 1) > 1e-8).any():
        raise SolveError(
            "Once split, the model finds another baseline. Bring its `start` closer to its own."
        )


def _baseline_wages(model: Model) -> Array:
    baseline = solve_settings(model, settings_of(model, Scenario()), math.inf)
    return outcomes_by_place(baseline)["mean_wage"].before
