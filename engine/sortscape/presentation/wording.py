"""Numbers and changes as readers see them."""

import math
import re
from collections.abc import Sequence

from sortscape.core.header import Units


def figure(value: float, decimals: int, signed: bool = False) -> str:
    """With a true minus sign, and no sign on a value that rounds to zero."""
    if not math.isfinite(value):
        return "n/a"
    digits = f"{abs(value):,.{decimals}f}"
    if round(value, decimals) == 0:
        return digits
    return ("−" if value < 0 else "+" if signed else "") + digits


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    return figure(100 * share, decimals, signed) + ("%" if math.isfinite(share) else "")


def money(value: float, units: Units, signed: bool = False) -> str:
    """Small amounts keep a third decimal, large ones none."""
    size = abs(value) * 10**units.extra_decimals
    decimals = 0 if size >= 1000 else 3 if 0.0005 <= size < 0.0995 else 2
    return f"{figure(value, max(0, decimals + units.extra_decimals), signed)} {units.symbol}"


def flow(value: float, units: Units) -> str:
    return f"{money(value, units)} a {units.time}"


def gain_or_lose(value: float, units: Units) -> str:
    if abs(value) * 10**units.extra_decimals < 0.0005:
        return "neither gain nor lose"
    return f"{'gain' if value > 0 else 'lose'} {flow(abs(value), units)}"


def movement(before: float, after: float, shown_before: str, shown_after: str) -> str:
    """Such as "rises from 26.0% to 31.2%", or "stays at 26.0%" if they read the same."""
    if shown_before == shown_after:
        return f"stays at {shown_after}"
    return f"{'rises' if after > before else 'falls'} from {shown_before} to {shown_after}"


def listing(items: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c"."""
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def setting(value: float) -> str:
    """A lever's value, to five digits."""
    return f"{float(f'{value:.5g}') + 0:,.12g}".replace("-", "−").replace("e−", "e-")


def share(value: float) -> str:
    """A single place's share of a country needs more decimals."""
    return percent(value, 3 if 0 < value < 0.002 else 2 if 0 < value < 0.02 else 1)


def share_movement(before: float, after: float) -> str:
    return movement(before, after, share(before), share(after))


def stability_limit(elasticity: float) -> str:
    if elasticity == 0:
        return "The baseline is unstable at every housing elasticity, even with a fixed stock."
    if elasticity == math.inf:
        return "The baseline is stable at every housing elasticity."
    return (
        f"The baseline is unstable above a housing elasticity of {round_share_down(elasticity):g} "
        "in all regions."
    )


def round_share_down(share: float) -> float:
    """To three digits, so that a share which is quoted as within reach really is."""
    if share < 1e-6:
        return 0.0
    scale: float = 10 ** (2 - math.floor(math.log10(share)))
    return math.floor(share * scale) / scale


def share_of_policy(share: float) -> str:
    return f"{100 * round_share_down(share):.3g}%"


def without_flags(message: str) -> str:
    """For readers who are not at the command line."""
    return re.sub(r" \(--[^)]*\)", "", message)
