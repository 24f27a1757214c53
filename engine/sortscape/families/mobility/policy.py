"""The levers, which fade the four channels of sorting (section 6.3)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sortscape.core.fields import Bounds
from sortscape.core.levers import Lever, Option
from sortscape.core.scenario import Scenario
from sortscape.families.mobility.parameters import Parameters
from sortscape.numerics.arrays import Array


@dataclass(frozen=True)
class Channel:
    """One reason why workers and firms sort, with the lever that fades it."""

    name: str
    label: str
    lever: Lever


def _fade(name: str, label: str, effect: str) -> Lever:
    return Lever(
        name=name,
        label=label,
        unit="% removed",
        help=f"At 100, {effect}.",
        over=(),
        bounds=Bounds(0, 100),
        low=0.0,
        high=100.0,
        step=5.0,
    )


CHANNELS = (
    Channel(
        name="preference",
        label="Preferences",
        lever=_fade(
            "preference_fade",
            "Fade job preferences",
            effect="workers take every second offer, whoever makes it",
        ),
    ),
    Channel(
        name="layoff",
        label="Layoffs",
        lever=_fade(
            "layoff_fade",
            "Fade layoff differences",
            effect="all jobs are as likely to end in non-employment",
        ),
    ),
    Channel(
        name="offer",
        label="Offer arrival",
        lever=_fade(
            "offer_fade",
            "Fade offer differences",
            effect="all firm types are as likely to make anyone an offer",
        ),
    ),
    Channel(
        name="hiring",
        label="Re-employment",
        lever=_fade(
            "hiring_fade",
            "Fade re-employment differences",
            effect="all firm types are as likely to hire anyone",
        ),
    ),
)
#: The names of the channels' levers.
FADES = tuple(channel.lever.name for channel in CHANNELS)

_ACROSS = Option(
    name="across",
    label="Differences that fade",
    help="For layoffs, offers and re-employment. Preferences always fade to indifference.",
    choices=(
        ("both", "Between all types"),
        ("workers", "Between worker types"),
        ("firms", "Between firm types"),
    ),
    default="both",
)
#: For each choice of `across`, the axes over which a rate's mean is taken.
_MEAN_AXES = {"both": (0, 1), "workers": (0,), "firms": (1,)}

LEVERS: tuple[Lever | Option, ...] = (*(channel.lever for channel in CHANNELS), _ACROSS)
PRESETS = (
    Scenario("No job preferences", preference_fade=100),
    Scenario("Equal layoff risks", layoff_fade=100),
    Scenario("Equal chances", offer_fade=100, hiring_fade=100),
    Scenario("All four off", **dict.fromkeys(FADES, 100)),
)


def faded(parameters: Parameters, shares: Mapping[str, float], across: str) -> Parameters:
    """Return the parameters with a share of each channel removed.

    `shares` are from 0 to 1, by the name of the channel's lever.
    """

    def towards_mean(rates: Array, share: float) -> Array:
        mean = rates.mean(axis=_MEAN_AXES[across], keepdims=True)
        mixed: Array = (1 - share) * rates + share * mean
        return mixed

    return replace(
        parameters,
        # With a power, the log odds of a move fade evenly.
        job_value=parameters.job_value ** (1 - shares["preference_fade"]),
        layoff_rate=towards_mean(parameters.layoff_rate, shares["layoff_fade"]),
        offer_rate=towards_mean(parameters.offer_rate, shares["offer_fade"]),
        hiring_rate=towards_mean(parameters.hiring_rate, shares["hiring_fade"]),
    )
