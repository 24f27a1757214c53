"""How a family declares its nearest thing to a subsidy for some places, paid for by everyone."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class RegionalSubsidy:
    #: Its last dimension is the places.
    lever: str
    #: Names of place outcomes: what ranks the places, and the welfare of `people`.
    pay: str
    welfare: str
    people: str
    #: Other levers that it needs.
    settings: Mapping[str, str] = field(default_factory=dict)
