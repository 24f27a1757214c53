"""What one solve takes as given, and how its unknowns are laid out.

A position holds K + 3 unknowns for each city, as log changes from a reference: its firms by
cluster, its low- and high-skilled residents, and its rent. Each unknown runs over all the cities
before the next begins. Then come log τ(1 − t), and the share t of the policy.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.families.monopsony.parameters import Parameters
from sortscape.numerics.arrays import Array

#: Places among a city's unknowns. They count from the end, and so hold for any K.
FIRMS = slice(None, -3)
RESIDENTS = slice(-3, -1)
RENT = -1
#: Places in a position.
LOG_NET = -2
POLICY_SHARE = -1


@dataclass(frozen=True, eq=False)
class Reference:
    """The point from which unknowns are measured. For a scenario this is the baseline.

    So no assumption changes the baseline: supply curves, amenities and land rents pass through it.
    """

    firms: Array  # (C, K) J
    workers: Array  # (C, A) L
    rent: Array  # (C,)
    log_net: float  # of income over wages, τ(1 − t)
    log_stock: Array  # (C,) floor space at `rent`
    #: Land rents beyond the share 1 / (1 + elasticity) of all rents.
    other_land_rent: Array


class Economy:
    """The parameters and a reference, with what follows from the two alone."""

    def __init__(self, parameters: Parameters, reference: Reference) -> None:
        self.parameters = parameters
        self.reference = reference
        cities, clusters, _ = parameters.shape
        #: The length of a position.
        self.size = (clusters + 3) * cities + 2
        #: So many unknowns, the firms and residents, adjust slowly in the test of stability.
        self.guessed = (clusters + 2) * cities
        self.residents = reference.workers @ parameters.classes.T
        self.log_rent = np.log(reference.rent)
        #: By city: what all its floor space earns at the reference.
        self.rents_paid = np.exp(reference.log_stock + self.log_rent)
        self.match = np.exp(parameters.log_match)
        log_pay = parameters.log_pay(np.log(self.residents.sum(axis=1)), self.log_rent)
        #: Dividing by it keeps the powers of incomes within range.
        self.usual_pay = float(np.exp(log_pay.mean()))

    @cached_property
    def appeal(self) -> Array:
        """(z aᶿ G)^(βʷ/ρʷ), over that of each skill group's favourite cluster."""
        parameters = self.parameters
        log_value = parameters.log_match + parameters.log_firm_amenity
        log_appeal = parameters.firm_labour_elasticity * log_value
        appeal: Array = np.exp(log_appeal - log_appeal.max(axis=0))
        return appeal

    @cached_property
    def log_living(self) -> Array:
        """log(R / r^η) at the reference rents."""
        parameters = self.parameters
        return parameters.log_city_amenity - parameters.housing_share * self.log_rent[:, None]

    def rows(self, position: Array) -> Array:
        """Return the cities' unknowns in a position, with a row for each city."""
        return position[:LOG_NET].reshape(-1, self.parameters.shape[0]).T

    def position(self, rows: Array, log_net: float = 0.0, share: float = 0.0) -> Array:
        """Return the position that has these unknowns."""
        return np.append(rows.T, [log_net, share])
