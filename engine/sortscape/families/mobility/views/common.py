"""Figures and charts that several views share."""

from sortscape.core.views import Chart
from sortscape.families.mobility.model import MobilityModel
from sortscape.numerics.arrays import Array
from sortscape.presentation import wording
from sortscape.presentation.charts import beside


def three_decimals(number: float) -> str:
    return wording.figure(number, decimals=3)


def movement(before: float, after: float) -> str:
    """Say how a number moves, in words that follow its name."""
    return wording.movement(before, after, three_decimals(before), three_decimals(after))


def career_chart(model: MobilityModel, title: str, unit: str, before: Array, after: Array) -> Chart:
    """Return lines for the baseline and the scenario over the years of a career."""
    return Chart(title, "lines", beside(model.years, before, after), unit, decimals=3)
