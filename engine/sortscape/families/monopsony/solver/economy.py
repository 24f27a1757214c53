"""What one solve takes as given: the parameters, a point of reference, and a policy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sortscape.families.monopsony.parameters import Parameters
from sortscape.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Reference:
    """Unknowns are log changes from here. For a scenario this is the baseline.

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
    """A position holds K + 3 rows over the cities: log firms by cluster, log low- and high-skilled
    residents, and log rent. Then come log τ(1 − t), and the share t of the policy.
    """

    def __init__(self, p: Parameters, reference: Reference) -> None:
        self.parameters, self.reference = p, reference
        C, K, _ = p.shape
        self.guessed, self.size = (K + 2) * C, (K + 3) * C + 2
        self.residents = reference.workers @ p.classes.T
        self.log_rent = np.log(reference.rent)
        self.match = np.exp(p.log_match)
        #: Keeps the powers of incomes within range.
        self.usual_pay = float(
            np.exp(p.log_pay(np.log(self.residents.sum(axis=1)), self.log_rent).mean())
        )

    @cached_property
    def appeal(self) -> Array:
        """(z aᶿ G)^(βʷ/ρʷ), over that of each skill group's favourite cluster."""
        p = self.parameters
        logs = p.firm_labour_elasticity * (p.log_match + p.log_firm_amenity)
        appeal: Array = np.exp(logs - logs.max(axis=0))
        return appeal

    @cached_property
    def log_living(self) -> Array:
        """log(R / r^η) at the reference rents."""
        p = self.parameters
        return p.log_city_amenity - p.housing_share * self.log_rent[:, None]

    def rows(self, position: Array) -> Array:
        """By city, the K + 3 unknowns."""
        return position[:-2].reshape(-1, self.parameters.shape[0]).T

    def position(self, rows: Array, log_net: float = 0.0, share: float = 0.0) -> Array:
        return np.append(rows.T, [log_net, share])
