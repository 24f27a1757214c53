"""The slopes of years, age and controls, fitted jointly with worker and firm effects.

By the theorem of Frisch, Waugh and Lovell, they are those of a regression on what worker and firm
effects leave of each term. That regression also shows which terms are collinear.

In the kernels, `values`, `columns` and `bounds` are a sparse matrix of terms by record. The indices
are i for a record and k for one of its entries.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from sortscape.core.fields import quoted
from sortscape.estimation.akm.network import Network
from sortscape.estimation.akm.terms import FLAT_AGE, YEAR, Terms
from sortscape.numerics.arrays import Array, Integers, Mask, sums_by
from sortscape.numerics.jit import kernel

_TOLERANCE = 1e-10
#: So many terms are solved for at once.
_BLOCK = 8
#: A term is dropped if the effects and the terms before it leave less of its sum of squares.
_COLLINEAR = 1e-8
#: A control gets a warning if they leave less of its variance.
_NEARLY_COLLINEAR = 2e-3
#: The reference year is the last with this share of the fullest year's weight.
_FULL_YEAR = 0.2
_LEVELS_NAMED = 5


@dataclass(frozen=True)
class Controls:
    """The fitted terms. All arrays are by term."""

    terms: Terms
    #: It is zero for a term that is not fitted.
    slopes: Array
    is_fitted: Mask
    #: The year and the categories against which the others are measured.
    is_reference: Mask
    is_collinear: Mask
    is_nearly_collinear: Mask
    #: The weighted sum of the squared deviations of `effects` from their mean, within the set.
    sum_of_squares: float

    def effects(self) -> Array:
        """Return what the terms add to each record's log wage, also outside the fitted set."""
        return self.terms.times(self.slopes)

    @property
    def reference_year(self) -> int | None:
        if self.terms.first_control == 1:
            return None
        return int(self.terms.names[self.is_reference.argmax()].level)

    def coefficients(self) -> list[dict[str, object]]:
        """Return a row for each term that occurs in the set, in the data's own units."""
        rows: list[dict[str, object]] = []
        for column, (control, level, scale) in enumerate(self.terms.names):
            coefficient = self.slopes[column] / scale
            if self.is_fitted[column]:
                status = "fitted"
            elif self.is_reference[column]:
                status = "reference"
            elif self.is_collinear[column]:
                status = "collinear"
                coefficient = np.nan
            else:
                continue
            rows.append(
                {"control": control, "level": level, "coefficient": coefficient, "status": status}
            )
        return rows

    def notes(self) -> Iterator[str]:
        """Yield what was fitted, and how it is normalised."""
        fitted = [self.terms.names[column].control for column in np.flatnonzero(self.is_fitted)]
        if fitted:
            names = ", ".join(dict.fromkeys(fitted))
            yield f"Fitted jointly with the worker and firm effects: {names}."
        age = self.terms.flat_age
        if age is not None:
            source = "as in Card, Cardoso, Heining and Kline"
            if age != FLAT_AGE:
                source = f"since few workers are near the usual {FLAT_AGE}"
            yield (
                f"Worker effects are log wages of {self.reference_year} at the age of {age}. Age, "
                f"year and cohort cannot all be told apart, so the age profile is a cubic that is "
                f"flat at {age}, {source}. Another age would change the worker effects and their "
                "covariance with firm effects, but hardly the firm effects."
            )
        elif self.reference_year is not None:
            yield f"Worker effects are log wages of {self.reference_year}."

    def doubts(self) -> Iterator[str]:
        """Yield warnings about terms that the data cannot tell from the others."""
        if self.is_collinear.any():
            yield (
                "Dropped as collinear with the worker effects, the firm effects or other controls: "
                f"{self._named(self.is_collinear)}. What they add to wages stays in those."
            )
        if self.is_nearly_collinear.any():
            yield (
                "Nearly collinear with the worker effects, the firm effects or other controls: "
                f"{self._named(self.is_nearly_collinear)}. Very little variation sets the "
                "coefficient, and an error in it distorts the effects. Compare a run without it."
            )

    def _named(self, chosen: Mask) -> str:
        """Name some terms. A control's levels are named only if it has others that are fitted."""
        levels: dict[str, list[str]] = {}
        for column in np.flatnonzero(chosen):
            term = self.terms.names[column]
            levels.setdefault(term.control, []).append(term.level)
        others = np.flatnonzero(self.is_fitted & ~chosen)
        with_others = {self.terms.names[column].control for column in others}
        names = []
        for control, found in levels.items():
            name = control if control == YEAR else quoted(control)
            if control in with_others:
                shown = [quoted(level) for level in found[:_LEVELS_NAMED]]
                if len(found) > _LEVELS_NAMED:
                    shown.append(f"{len(found) - _LEVELS_NAMED} more")
                name += f" ({', '.join(shown)})"
            names.append(name)
        return ", ".join(names)


def fit_controls(
    terms: Terms,
    log_wage: Array,
    weight: Array,
    match: Integers,
    network: Network,
    check: Callable[[], object],
) -> Controls:
    """Fit the terms on a network. The arrays are by record, with no weight outside the network.

    `match` is the record's match in the network.
    """
    count = len(terms.names)
    wage = log_wage - weight @ log_wage / weight.sum()
    squares = np.zeros((count, count))
    products = np.zeros(count)
    for rows, matrix in terms.in_parts():
        check()
        _add_squares(matrix.data, matrix.indices, matrix.indptr, weight[rows], squares)
        products += (weight[rows] * wage[rows]) @ matrix
    squares += np.triu(squares, 1).T
    wage_totals = sums_by(match, weight * wage, network.weight.size)
    del wage

    is_reference = _references(terms, squares[0])
    is_wanted = (squares.diagonal() > 0) & ~is_reference
    is_wanted[0] = False
    wanted = np.flatnonzero(is_wanted)
    left_over = squares.copy()
    for first in range(0, wanted.size, _BLOCK):
        block = wanted[first : first + _BLOCK]
        explained = _explained(terms, block, weight, match, network, check)
        products[block] -= wage_totals @ explained
        for rows, matrix in terms.in_parts():
            left_over[:, block] -= matrix.T @ (weight[rows, None] * explained[match[rows]])
    left_over = (left_over + left_over.T) / 2

    own = _own_variation(left_over, wanted, _COLLINEAR * squares.diagonal())
    is_fitted = own > 0
    slopes = np.zeros(count)
    slopes[is_fitted] = np.linalg.solve(left_over[is_fitted][:, is_fitted], products[is_fitted])
    centred = squares - np.outer(squares[0], squares[0]) / squares[0, 0]
    is_control = np.arange(count) >= terms.first_control
    is_number = np.array([not term.level for term in terms.names])
    # A control that never varies is no reference for anything.
    is_alone = _only_levels(terms, is_reference, is_wanted) & is_control
    return Controls(
        terms=terms,
        slopes=slopes,
        is_fitted=is_fitted,
        is_reference=is_reference & ~is_alone,
        is_collinear=((is_wanted | is_number & is_control) & ~is_fitted) | is_alone,
        is_nearly_collinear=is_fitted & is_control & (own < _NEARLY_COLLINEAR * centred.diagonal()),
        sum_of_squares=float(slopes @ centred @ slopes),
    )


def _references(terms: Terms, weight_by_term: Array) -> Mask:
    """Return the last year with much data, and each control's most common category."""
    is_reference = np.zeros(weight_by_term.size, bool)
    for group in terms.groups:
        weight = weight_by_term[group]
        if group.start < terms.first_control:
            chosen = np.flatnonzero(weight >= _FULL_YEAR * weight.max())[-1]
        else:
            chosen = weight.argmax()
        is_reference[group.start + chosen] = True
    return is_reference


def _only_levels(terms: Terms, is_reference: Mask, is_wanted: Mask) -> Mask:
    """Return the references beside which no other level occurs."""
    is_alone = is_reference.copy()
    for group in terms.groups:
        if is_wanted[group].any():
            is_alone[group] = False
    return is_alone


def _explained(
    terms: Terms,
    block: Integers,
    weight: Array,
    match: Integers,
    network: Network,
    check: Callable[[], object],
) -> Array:
    """Return by match what worker and firm effects explain of a block of terms."""
    place = np.full(len(terms.names), -1)
    place[block] = np.arange(block.size)
    means = np.zeros((network.weight.size, block.size))
    for rows, matrix in terms.in_parts():
        check()
        parts = (matrix.data, matrix.indices, matrix.indptr)
        _add_by_match(*parts, weight[rows], match[rows], place, means)
    means /= network.weight[:, None]
    worker_effects, firm_effects = network.fit(means, _TOLERANCE, check)
    np.take(firm_effects, network.firm, axis=0, out=means, mode="clip")
    means += network.by_match(worker_effects)
    return means


def _own_variation(squares: Array, wanted: Integers, least: Array) -> Array:
    """Return what the wanted terms before it leave of each one's sum of squares.

    Where that is less than `least`, the term is skipped and gets zero.
    """
    rest = squares[np.ix_(wanted, wanted)]
    own = np.zeros(len(squares))
    for column in wanted:
        pivot = rest[0, 0]
        shared = rest[0, 1:]
        rest = rest[1:, 1:]
        if pivot > least[column]:
            own[column] = pivot
            rest -= np.outer(shared, shared / pivot)
    return own


@kernel
def _add_squares(
    values: Array, columns: Integers, bounds: Integers, weight: Array, squares: Array
) -> None:
    """Add the weighted products of the terms to the upper triangle of `squares`."""
    for i in range(weight.size):
        for k in range(bounds[i], bounds[i + 1]):
            weighted = weight[i] * values[k]
            for later in range(k, bounds[i + 1]):
                squares[columns[k], columns[later]] += weighted * values[later]


@kernel
def _add_by_match(
    values: Array,
    columns: Integers,
    bounds: Integers,
    weight: Array,
    match: Integers,
    place: Integers,
    totals: Array,
) -> None:
    """Add up weighted terms by match. `place` is each term's column in `totals`, or −1."""
    for i in range(weight.size):
        for k in range(bounds[i], bounds[i + 1]):
            if place[columns[k]] >= 0:
                totals[match[i], place[columns[k]]] += weight[i] * values[k]
