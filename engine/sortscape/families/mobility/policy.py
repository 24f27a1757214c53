"""The levers, which fade the four channels of sorting (section 6.3)."""

from collections.abc import Sequence
from dataclasses import replace

from sortscape.core.fields import Bounds
from sortscape.core.levers import Lever, Option
from sortscape.core.scenario import Scenario
from sortscape.families.mobility.parameters import Parameters
from sortscape.numerics.arrays import Array

CHANNELS = "Preferences", "Layoffs", "Offer arrival", "Re-employment"
_FADES = (
    (
        "preference_fade",
        "Fade job preferences",
        "workers take every second offer, whoever makes it",
    ),
    ("layoff_fade", "Fade layoff differences", "all jobs are as likely to end in non-employment"),
    (
        "offer_fade",
        "Fade offer differences",
        "all firm types are as likely to make anyone an offer",
    ),
    (
        "hiring_fade",
        "Fade re-employment differences",
        "all firm types are as likely to hire anyone",
    ),
)
FADES = tuple(name for name, *_ in _FADES)
_ACROSS = {"both": (0, 1), "workers": (0,), "firms": (1,)}
LEVERS: tuple[Lever | Option, ...] = (
    *(
        Lever(name, label, "% removed", f"At 100, {effect}.", (), Bounds(0, 100), 0.0, 100.0, 5.0)
        for name, label, effect in _FADES
    ),
    Option(
        "across",
        "Differences that fade",
        "For layoffs, offers and re-employment. Preferences always fade to indifference.",
        (
            ("both", "Between all types"),
            ("workers", "Between worker types"),
            ("firms", "Between firm types"),
        ),
        "both",
    ),
)
PRESETS = (
    Scenario("No job preferences", preference_fade=100),
    Scenario("Equal layoff risks", layoff_fade=100),
    Scenario("Equal chances", offer_fade=100, hiring_fade=100),
    Scenario("All four off", **dict.fromkeys(FADES, 100)),
)


def faded(p: Parameters, shares: Sequence[float], across: str) -> Parameters:
    """`shares` are from 0 to 1, in the order of `CHANNELS`."""

    def towards_mean(rates: Array, share: float) -> Array:
        mixed: Array = (1 - share) * rates + share * rates.mean(_ACROSS[across], keepdims=True)
        return mixed

    return replace(
        p,
        job_value=p.job_value ** (1 - shares[0]),  # so that the log odds of a move fade evenly
        layoff_rate=towards_mean(p.layoff_rate, shares[1]),
        offer_rate=towards_mean(p.offer_rate, shares[2]),
        hiring_rate=towards_mean(p.hiring_rate, shares[3]),
    )
