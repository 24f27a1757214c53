"""Two families for the registry to find: one with an estimator of its own, and one with none.

They borrow their models from the wage-posting family.
"""

from dataclasses import dataclass, replace

from sortscape.core.family import Family
from sortscape.estimation.data.table_reading import Column
from sortscape.estimation.fitted import Draft, Fitted
from sortscape.estimation.options import Box, Flag, Number, Whole, option
from sortscape.estimation.table_estimator import TableEstimator, TableOptions, table_inputs
from sortscape.families.wage_posting import FAMILY as WagePosting


@dataclass(frozen=True, kw_only=True)
class ToyOptions(TableOptions):
    knots: int = option(
        Whole(2, 20), 5, Flag("N", "of the spline"), box=Box("Knots", "More bend more.", most=10)
    )
    trim: float = option(Number(0, 0.5), 0.01, box=Box("Share trimmed", folded=True))


class ToyEstimator(TableEstimator):
    """It gives the starting model back, and reports the options that it got."""

    inputs = replace(table_inputs({"note": Column("Any text", None)}), description="toy data")
    options = ToyOptions

    def simulate_table(self, model, workers, noise, rng):
        raise NotImplementedError

    def fit_table(self, problem):
        content = problem.like.to_dict()
        header = ("format", "family", "name", "provenance", "units")
        return Fitted(
            draft=Draft({name: value for name, value in content.items() if name not in header}),
            source="toy data.",
            time_unit=problem.like.units.time,
            currency=problem.like.units.currency,
            origins={},
            summary={"knots": problem.options.knots, "trim": problem.options.trim},
        )


class Toy(WagePosting):
    about = replace(WagePosting.about, name="toy", title="Toy")

    @classmethod
    def estimator(cls):
        return ToyEstimator()


class Bare(Family):
    about = replace(WagePosting.about, name="bare", title="Bare")
    read = WagePosting.read
    levers = ()
    measures = ()
    views = ()

    def solve(self, settings, deadline):
        raise NotImplementedError
