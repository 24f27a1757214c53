"""How models, scenarios and results show themselves in a notebook.

Sentences and figures are made in a higher layer, which no code here may depend on. So that layer
is found by name on first use, as the families are, and is known here only as a `Presenter`.
"""

import importlib
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    import plotly.graph_objects as go

_PRESENTER = "sortscape.report.notebook"


class Presenter(Protocol):
    def summary_html(self, shown: object) -> str: ...

    def figures(self, result: object) -> "list[go.Figure]": ...


def _presenter() -> Presenter:
    return cast(Presenter, importlib.import_module(_PRESENTER))


class Summarised:
    """A notebook displays it as a summary."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return _presenter().summary_html(self)


class Charted(Summarised):
    """A result, which also has figures."""

    def figures(self) -> "list[go.Figure]":
        """Return the charts that go with the result's summary, as the dashboard draws them.

        This starts no long work, so it looks for no path over time that is not yet known.

        Returns
        -------
        list of plotly.graph_objects.Figure
            New figures, which can be shown, changed or saved. A result may have none.

        Examples
        --------
        >>> model = sortscape.load_model("west-germany")
        >>> result = sortscape.solve(model, sortscape.Scenario(subsidy={"Poor": 1}))
        >>> result.figures()[0].write_html("chart.html")
        """
        return _presenter().figures(self)
