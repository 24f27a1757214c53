"""How many people a model stands for, which turns amounts per head into a ministry's totals."""

from dataclasses import dataclass

from sortscape.core.places import SMALLEST_COUNTRY, Places


@dataclass(frozen=True)
class Workforce:
    #: It counts those with a job and those without.
    size: float
    #: A whole sentence on where the number comes from.
    source: str
    #: Nothing is known of the size, so totals mean little until a scenario states it.
    is_placeholder: bool = False


_PLACEHOLDER = Workforce(
    1e6,
    "The model does not say how many people it stands for, so totals are for a workforce of one "
    "million. Set the workforce for real totals.",
    is_placeholder=True,
)
#: By the start of a bundled model's fingerprint, since a released file cannot gain a field.
_BUNDLED: dict[str, Workforce] = {}


def default_workforce(fingerprint: str, places: Places | None) -> Workforce:
    """Return the workforce of scenarios that state none."""
    if known := _BUNDLED.get(fingerprint[:12]):
        return known
    if places is None or places.population is None or places.population.sum() < SMALLEST_COUNTRY:
        return _PLACEHOLDER
    return Workforce(
        float(round(places.population.sum())),
        "The workforce is the sum of the populations that the model was fitted to. If those count "
        "all inhabitants, set a smaller workforce, or every total is too large.",
    )
