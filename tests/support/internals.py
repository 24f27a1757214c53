"""Looks behind the public classes, for tests that check a family's own numbers."""

from sortscape import Model
from sortscape.core.equilibrium import solution_of
from sortscape.core.model import family_of


def inside(public):
    """Return the family's own model of a `Model`, or its own solution of an `Equilibrium`."""
    if isinstance(public, Model):
        return family_of(public).model
    return solution_of(public)
