"""Numbers and changes as readers see them."""

import math
import re
from collections.abc import Sequence

from sortscape.core.header import Units

#: An amount below this rounds to zero even with three decimals.
_NEGLIGIBLE = 0.0005
#: A model knows two digits of a change. A level keeps more, or a small change would not show in it.
_KNOWN_DIGITS = 2
_LEVEL_DIGITS = 4
_LARGE_NUMBERS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
#: It explains log points to readers who do not know them by that name.
POINTS_NOTE = "A point is about 1%. Points compound as interest does, so about 70 make a doubling."


def significant(value: float, digits: int = _KNOWN_DIGITS) -> float:
    """Round to so many significant digits."""
    return float(f"{value:.{digits}g}") + 0  # adding 0 turns a negative zero into a plain one


def _decimals_for(value: float, digits: int) -> int:
    """Return the decimals with which a number has so many significant digits."""
    size = abs(significant(value, digits))
    return max(0, digits - 1 - math.floor(math.log10(size)))


def figure(value: float, decimals: int, signed: bool = False) -> str:
    """Write a number with a true minus sign, and with no sign if it rounds to zero.

    It has at most so many decimals. A `signed` one is a change, and keeps two significant digits.
    """
    if not math.isfinite(value):
        return "n/a"
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    decimals = min(decimals, _decimals_for(value, _KNOWN_DIGITS if signed else _LEVEL_DIGITS))
    if signed and decimals == 0:
        value = significant(value)
    digits = f"{abs(value):,.{decimals}f}"
    if value < 0:
        return f"−{digits}"
    return f"+{digits}" if signed else digits


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    digits = figure(100 * share, decimals, signed)
    return f"{digits}%" if math.isfinite(share) else digits


def money(value: float, units: Units, signed: bool = False) -> str:
    """Write an amount. Small ones keep a third decimal, and large ones none."""
    size = abs(value) * 10**units.extra_decimals
    if size >= 1000:
        decimals = 0
    elif _NEGLIGIBLE <= size < 0.0995:
        decimals = 3
    else:
        decimals = 2
    return f"{figure(value, max(0, decimals + units.extra_decimals), signed)} {units.symbol}"


def money_change(value: float, units: Units, signed: bool = False) -> str:
    """Write an amount that a policy brings about, to two significant digits."""
    amount = money(value, units, signed=True)
    return amount if signed else amount.removeprefix("+")


def flow(value: float, units: Units) -> str:
    return f"{money(value, units)} a {units.time}"


def flow_change(value: float, units: Units) -> str:
    return f"{money_change(value, units)} a {units.time}"


def gain_or_lose(value: float, units: Units) -> str:
    if abs(value) * 10**units.extra_decimals < _NEGLIGIBLE:
        return "neither gain nor lose"
    return f"{'gain' if value > 0 else 'lose'} {flow_change(abs(value), units)}"


def movement(before: float, after: float, shown_before: str, shown_after: str) -> str:
    """Return words such as "rises from 26.0% to 31.2%", or "stays at 26.0%" if both read alike."""
    if shown_before == shown_after:
        return f"stays at {shown_after}"
    verb = "rises" if after > before else "falls"
    return f"{verb} from {shown_before} to {shown_after}"


def span(low: str, high: str) -> str:
    """Join the written ends of a range, and name what they share once: "2.1 to 3.4 billion €"."""
    if low == high:
        return f"always {low}"
    number, _, unit = low.partition(" ")
    if unit and unit == high.partition(" ")[2] and number[-1].isdigit():
        return f"{number} to {high}"
    return f"{low} to {high}"


def listing(items: Sequence[str], most: int = 4) -> str:
    """Return words such as "a, b and c", or "a, b, c and 5 more" if there are too many.

    Items that have commas of their own, such as "El Paso, TX", are set apart by semicolons.
    """
    shown = list(items)
    if len(items) > most:
        shown = [*items[: most - 1], f"{len(items) - most + 1} more"]
    if len(shown) < 2:
        return "".join(shown)
    if len(shown) > 2 and any(", " in item for item in shown):
        return f"{'; '.join(shown[:-1])}; and {shown[-1]}"
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def setting(value: float) -> str:
    """Write a lever's value as it was typed. A fraction too long for that was computed."""
    typed = significant(value, 12)
    if not typed.is_integer() and typed != significant(value, _LEVEL_DIGITS):
        typed = significant(value, 3)
    return exact_setting(typed)


def exact_setting(value: float) -> str:
    return f"{significant(value, 12):,.13g}".replace("-", "−").replace("e−", "e-")


def found_setting(value: float) -> str:
    """Write a lever's value that a search or a budget has arrived at, to two significant digits."""
    is_round = significant(value, 3) == significant(value, 12)  # such as a bound of the search
    return setting(value if is_round else significant(value))


def share(value: float) -> str:
    """Write a share in percent, with more decimals for one as small as a single place's."""
    if 0 < value < 0.002:
        return percent(value, 3)
    if 0 < value < 0.02:
        return percent(value, 2)
    return percent(value, 1)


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
    """Round down to three digits, so that a share which is quoted as within reach really is."""
    if share < 1e-6:
        return 0.0
    scale: float = 10 ** (2 - math.floor(math.log10(share)))
    return math.floor(share * scale) / scale


def share_of_policy(share: float) -> str:
    return f"{100 * round_share_down(share):.3g}%"


def without_flags(message: str) -> str:
    """Take the names of flags out of a message, for readers who are not at the command line."""
    return re.sub(r" \(--[^)]*\)", "", message)


def roughly(value: float) -> str:
    """Write a size to two significant digits, such as "41,000" or "2.0 billion", with no sign."""
    size = significant(abs(value))
    name = ""
    for unit, word in _LARGE_NUMBERS:
        if size >= unit:
            size /= unit
            name = f" {word}"
            break
    decimals = min(4, max(0, 1 - math.floor(math.log10(size)))) if size else 0
    return f"{size:,.{decimals}f}{name}"


def signed_roughly(value: float) -> str:
    return with_sign(roughly(value), value)


def rough_money(value: float, units: Units, signed: bool = False) -> str:
    """Write an amount to two significant digits. Only a `signed` one shows that it is negative."""
    amount = f"{roughly(value)} {units.symbol}"
    return with_sign(amount, value) if signed else amount


def rough_count(value: float, signed: bool = False) -> str:
    """Write a number of people or jobs to two significant digits, but never in fractions."""
    whole = round(value)
    count = str(abs(whole)) if abs(whole) < 10 else roughly(whole)
    return with_sign(count, whole) if signed else count


def with_sign(size: str, value: float) -> str:
    if value == 0:
        return size
    return f"+{size}" if value > 0 else f"−{size}"
