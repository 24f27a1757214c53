"""Finds the ceilings at which wages pile up, by year and by region.

Log wages are counted in narrow bins. A ceiling is a window of bins that holds far more wages than
any window just below it, and that few wages exceed. Heaps at round numbers fail the first test,
since they shrink towards the top.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sortscape.numerics.arrays import Array, Integers, Mask

_BIN = 0.0025
#: They reach from half a log point below the lower quartile to far above any ceiling.
_BINS = 2400
_QUARTILE_BIN = 200
#: In bins. The wider windows catch a ceiling that rounding has blurred, by up to 4%.
_WIDTHS = (2, 6, 16)
#: So many bins below a pile count as just below it.
_NEAR = 60
#: A pile holds so many times the wages of the fullest window just below it.
_TALLER = 3
#: And so many times the wages above it.
_MORE_THAN_ABOVE = 2
_SMALLEST_SHARE = 0.005
#: Wages with fewer distinct values below a pile are those of types or grades.
_FEWEST_FILLED_BINS = 12
#: Where wages come in lumps, a smaller pile stands out by chance in some years.
_FEWEST_AMONG_LUMPS = 50
#: For each width, so many spikes are tried as the ceiling of some regions.
_SPIKES = 3


def find_ceilings(log_wage: Array, year: Integers, region: Integers) -> Array:
    """Return the log wage from which each record counts as top-coded, or infinity.

    `region` has codes from 0 for units that each have one ceiling, such as locations or firms.
    """
    ceiling = _yearly_ceilings(log_wage, year, region, fewest=0)
    in_most_years = np.isfinite(ceiling).mean() > 0.6
    fewest = 0
    if not in_most_years and _is_lumpy(log_wage):
        fewest = _FEWEST_AMONG_LUMPS
        ceiling = _yearly_ceilings(log_wage, year, region, fewest)
    # Years that are too small to show a ceiling may share one.
    rows = np.flatnonzero(np.isinf(ceiling))
    if rows.size:
        ceiling[rows] = _ceilings_in_year(log_wage[rows], region[rows], fewest)
    return ceiling


def _yearly_ceilings(log_wage: Array, year: Integers, region: Integers, fewest: int) -> Array:
    """Return each record's ceiling. A pile needs at least `fewest` wages."""
    ceiling = np.empty(log_wage.size)
    rows_by_year = np.bincount(year)
    lowest = np.zeros(rows_by_year.size)
    highest = np.zeros(rows_by_year.size)
    for one_year in np.flatnonzero(rows_by_year):
        rows = np.flatnonzero(year == one_year)
        found = _ceilings_in_year(log_wage[rows], region[rows], fewest)
        ceiling[rows] = found
        lowest[one_year] = found.min()
        highest[one_year] = found.max()
    if (lowest == highest).all():
        return ceiling

    # A small firm stops at a lower ceiling by chance in one year, and passes it in the others.
    is_lower = ceiling < highest[year]
    beyond_lowest = np.where(lowest < highest, lowest + _WIDTHS[-1] * _BIN, np.inf)
    passes = ~is_lower & (log_wage > beyond_lowest[year])
    stops = _stop_at(region, is_lower & (log_wage >= ceiling), passes)
    return np.where(stops, ceiling, highest[year])


def _is_lumpy(log_wage: Array) -> bool:
    """Return whether most of the middling wages lie in a few bins."""
    some = log_wage[:: 1 + log_wage.size // 20_000]
    low, high = np.quantile(some, [0.25, 0.75], method="nearest")
    middling = some[(some >= low) & (some <= high)]
    counts = np.sort(np.bincount(((middling - low) / _BIN).astype(int)))[::-1]
    is_enough = middling.size > 2 * counts.size
    return bool(is_enough and counts[: 1 + counts.size // 4].sum() > 0.6 * middling.size)


def _ceilings_in_year(log_wage: Array, region: Integers, fewest: int) -> Array:
    quartile = np.quantile(log_wage[:: 1 + log_wage.size // 5000], 0.25)
    bins = np.clip((log_wage - quartile) / _BIN + _QUARTILE_BIN, 0, _BINS - 1).astype(np.int16)
    ceiling = np.full(log_wage.size, np.inf)
    is_open = np.ones(log_wage.size, bool)
    for first, width, excess in sorted(_spikes(np.bincount(bins, minlength=_BINS))):
        in_spike = is_open & (bins >= first) & (bins < first + width)
        is_bound = is_open & _stop_at(region, in_spike, bins >= first + width)
        if np.count_nonzero(is_bound & in_spike) < 0.7 * excess:
            continue
        if (pile := _pile_at_top(bins[is_bound], fewest)) is not None:
            ceiling[is_bound] = log_wage[is_bound & (bins >= pile)].min()
            is_open &= ~is_bound

    pile = _pile_at_top(bins[is_open], fewest)
    if pile is None:
        # Where the best-paying regions have no ceiling, a spike is a pay scale's last step.
        return np.full(log_wage.size, np.inf)
    ceiling[is_open] = log_wage[is_open & (bins >= pile)].min()
    return ceiling


def _stop_at(region: Integers, in_spike: Mask, above: Mask) -> Mask:
    """Return by record whether its region has wages in a spike, and few above it."""
    size = int(region.max()) + 1
    count_in_spike = np.bincount(region[in_spike], minlength=size)
    count_above = np.bincount(region[above], minlength=size)
    stops: Mask = count_in_spike > _MORE_THAN_ABOVE * count_above
    return stops[region]


def _windows(counts: Integers, width: int) -> tuple[Integers, Integers]:
    """Return the count in the window that starts at each bin, and the count above that window."""
    from_bin = np.append(counts[::-1].cumsum()[::-1], np.zeros(width, int))
    return from_bin[:-width] - from_bin[width:], from_bin[width:]


def _spikes(counts: Integers) -> Iterator[tuple[int, int, float]]:
    """Yield the first bin, the width and the excess of windows that stand out below the top."""
    for width in _WIDTHS:
        inside, above = _windows(counts, width)
        usual = np.maximum(np.roll(inside, 2 * width), np.roll(inside, -2 * width))
        excess = inside - usual
        stands_out = excess > 0.5 * usual + 4 * np.sqrt(usual + 1)
        excess[~stands_out | (inside >= _MORE_THAN_ABOVE * above)] = 0
        excess[:_QUARTILE_BIN] = 0
        for _ in range(_SPIKES):
            first = int(excess.argmax())
            if excess[first] > 0:
                yield first, width, float(excess[first])
            excess[max(first - width, 0) : first + width] = 0


def _pile_at_top(bins: Integers, fewest: int) -> int | None:
    """Return the first bin of a pile that few wages exceed, or None."""
    counts = np.bincount(bins, minlength=_BINS)
    for width in _WIDTHS:
        inside, above = _windows(counts, width)
        inside_at_top = np.where(inside >= _MORE_THAN_ABOVE * above, inside, 0)
        # The last bin collects absurd wages, which get a warning of their own.
        first = _QUARTILE_BIN + int(inside_at_top[_QUARTILE_BIN:-width].argmax())
        pile = inside_at_top[first]
        if pile < max(_SMALLEST_SHARE * bins.size, fewest):
            continue
        just_below = counts[first - _NEAR : first]
        rival = sliding_window_view(just_below, width).sum(axis=1).max()
        is_tall = pile >= _TALLER * (rival + 1)
        # Wages run up to a ceiling, whereas there is a gap below the pay of a top type.
        is_reached = just_below.sum() >= 0.1 * pile
        is_varied = np.count_nonzero(counts[:first]) >= _FEWEST_FILLED_BINS
        if is_tall and is_reached and is_varied:
            # A blurred pile may begin below the window.
            usual = just_below.mean() + 1
            while counts[first - 1] > 2 * usual:
                first -= 1
            return first
    return None
