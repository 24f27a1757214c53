"""A family with only the required members, one lever, and an overview without any chart."""

import math
from dataclasses import dataclass

from sortscape.core.diagnostics import Diagnostics
from sortscape.core.family import About, Family, FamilyModel, Solution
from sortscape.core.fields import Bounds
from sortscape.core.header import read_header
from sortscape.core.levers import Lever
from sortscape.core.measures import Measure
from sortscape.core.model import read_model
from sortscape.core.views import Exhibit, View


@dataclass(frozen=True, eq=False, repr=False)
class BareSolution(Solution):
    welfare: float


def overview(solution, picks):
    return Exhibit(f"Welfare is {solution.welfare:.2f}.")


class BareFamily(Family):
    """Welfare is `grant * (2 * taste - grant)`, which peaks where the grant equals the taste."""

    about = About("bare", "Bare", question="How large a grant?", paper="None", equations="")
    levers = (
        Lever("grant", "Grant", "€", "", (), Bounds(0, 10), low=0, high=4, step=0.1, charged=True),
        Lever("taste", "Taste", "", "", (), Bounds(0, 10), 0, 4, 0.1, default=1.5, policy=False),
    )
    measures = (
        Measure("welfare", "Welfare", "€", lambda solved: solved.welfare, decimals=2, role="mean"),
    )
    views = (View("overview", "Overview", overview),)

    @classmethod
    def read(cls, fields):
        return FamilyModel(read_header(fields, parameters=(), moments=()))

    def solve(self, settings, deadline):
        grant = float(settings["grant"])
        diagnostics = Diagnostics(
            residual=0.0,
            stable=True,
            tipping_point=None,
            largest_eigenvalue=math.nan,
            route="closed form",
            warnings=(),
        )
        return BareSolution(settings, diagnostics, grant * (2 * float(settings["taste"]) - grant))


def bare_model():
    content = {
        "format": 1,
        "family": "bare",
        "name": "A bare model",
        "provenance": {"kind": "illustrative", "source": "Made up for a test."},
        "units": {"time": "day", "currency": "EUR"},
    }
    return read_model(BareFamily, content)
