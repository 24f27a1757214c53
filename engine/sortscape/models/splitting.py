"""Treating only some of a region's identical locations: they become a region of their own."""

from sortscape.errors import InputError, SolveError
from sortscape.models.family import Model, check_model, settings_of
from sortscape.models.fields import LONGEST_NAME, choice, whole_number
from sortscape.models.places import TREATED, Split
from sortscape.models.scenario import Scenario


def treated_part(region: str) -> str:
    return region[: 80 - len(TREATED)] + TREATED


def split_region(model: Model, region: str, locations: int) -> Model:
    """The same economy, in which so many of the region's locations are "`region` (treated)"."""
    check_model(model)
    if model.family_places is None or not model.family_locations:
        raise InputError(f"Models of the {model.family} family have no locations to split off.")
    regions, _ = model.family_places
    keys, labels = list(map(str, regions.keys)), list(regions.labels)
    place = keys.index(choice(region, "The region", keys))
    if (whole := model.family_locations[place]) == 1:
        raise InputError(f"{region!r} is a single location. Treat it as it is, by its name.")
    count = whole_number(locations, f"The number of locations, out of {whole},", 1, whole - 1)
    key = treated_part(region)
    if key in keys:
        raise InputError(f"The model has {key!r} already. Split the model that it came from.")

    # Summaries compare the last region with the first, so the untreated keep those places.
    parts = [
        (key, f"{labels[place][:55]} ({count:,} treated)", count / whole),
        (region, f"{labels[place][:55]} (other {whole - count:,})", 1 - count / whole),
    ][:: 1 if place else -1]
    keys[place : place + 1], labels[place : place + 1], shares = map(list, zip(*parts, strict=True))
    content = model.to_dict() | model.family_split(place, (shares[0], shares[1]))
    content.pop("targets", None)  # they speak of the regions as they were
    note = (
        f"{count:,} of the {whole:,} identical locations of {region} are a region of their own. "
        f"The baseline is that of model {model.fingerprint[:12]}, whose fit table applies."
    )
    content["provenance"]["notes"] = [note, *model.provenance.notes[:49]]
    content |= {
        "name": f"{model.name[:60]}, {count:,} of {region} treated"[:LONGEST_NAME],
        "regions": keys,
        "region_labels": labels,
        "split_from": Split(model.fingerprint, place + 1, count)._asdict(),
    }
    split = model.from_content(content)
    _check_same_baseline(model, split, place)
    # A few locations tip more easily than all of them together.
    if (stable := split.family_stable_elasticities()) is None:
        return split
    places = content.get("places", {}) | {"housing_elasticity": stable.tolist()}
    return model.from_content(content | {"places": places})


def _check_same_baseline(model: Model, split: Model, place: int) -> None:
    def wages(of: Model) -> list[float]:
        solved = of.family_solve(Scenario(), settings_of(of, Scenario()), float("inf"))
        return list(next(o.before for o in solved.family_by_place() if o.name == "mean_wage"))

    expected = wages(model)
    expected.insert(place, expected[place])
    if any(abs(a / b - 1) > 1e-8 for a, b in zip(wages(split), expected, strict=True)):
        raise SolveError(
            "Once split, the model finds another baseline. Bring its `start` closer to its own."
        )
