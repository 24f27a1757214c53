"""The words that the sentences of sweeps and best policies share."""

from typing import Any

from sortscape.analysis.outcomes import GAIN_OF_THE_LIVING
from sortscape.core.measures import Measure
from sortscape.presentation import wording


def is_negligible(measure: Measure[Any], gain: float) -> bool:
    return bool(abs(gain) < 10.0 ** -(measure.decimals + 3))


def gain_words(measure: Measure[Any], gain: float) -> str:
    """Return a clause such as "society loses 3,800 € a head in present value"."""
    of_people = measure.name == GAIN_OF_THE_LIVING
    if is_negligible(measure, gain):
        return "people alive today break even" if of_people else "society breaks even"
    verb = "gain" if gain > 0 else "lose"
    amount = f"{wording.roughly(gain)} {measure.unit}"
    if of_people:
        return f"people alive today on average {verb} {amount}"
    return f"society {verb}s {amount}"
