"""Levers that leave the long run as it is, and what a study that moves them must say."""

from collections.abc import Iterator, Sequence

from sortscape.core.budget import WORKFORCE
from sortscape.core.lever_parts import LeverPart
from sortscape.core.scenario import Settings
from sortscape.core.timing import TIMING_LEVERS, timing_of


def is_timing(part: LeverPart) -> bool:
    return part.lever in TIMING_LEVERS


def idle_lever_warnings(
    settings: Settings, moved: Sequence[LeverPart], budgeted: bool, appraised: bool
) -> Iterator[str]:
    """Warn of each moved lever that changes nothing, and of a policy that has no long run."""
    for part in moved:
        if part.name == WORKFORCE and not budgeted:
            yield (
                "Without a yearly budget, the workforce changes no outcome here: all are shares or "
                "amounts per head. It only turns those into totals."
            )
        elif is_timing(part) and not appraised:
            yield (
                f"“{part.label}” changes no long-run outcome, only the way there. To see what it "
                "does, sweep it with the appraisal, or aim a best policy at the net total."
            )
    if timing_of(settings).is_temporary or any(part.name == "lasts" for part in moved):
        warning = "The policy is temporary, but long-run outcomes are those if it were kept."
        if appraised:
            warning += (
                " Only the net total and the gain of people alive today count its end. A policy "
                "that could not be kept has no numbers here: appraise it alone."
            )
        yield warning
