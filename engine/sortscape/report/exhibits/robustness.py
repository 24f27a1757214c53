"""Which conclusions survive."""

import numpy as np
import pandas as pd

from sortscape.analysis.robustness import Robustness
from sortscape.analysis.study import OUTCOMES
from sortscape.core.abilities import HasUncertainParameters
from sortscape.core.equilibrium import overview_of
from sortscape.core.measures import Outcome, with_role
from sortscape.core.model import draws_of, offered, outcomes_of
from sortscape.core.views import Chart, Exhibit, Mark, Table
from sortscape.presentation import wording
from sortscape.report.exhibits import parts


def varied(study: Robustness) -> str:
    ranges = (f"{parts.running(f.label)} {' to '.join(f.ends)}" for f in study.factors)
    return "; ".join(ranges) or "the model's stored draws"


def range_note(study: Robustness) -> str:
    solved = f"{study.solved.sum()} of {len(study.rows)}"
    if (draws := draws_of(study.model)) and study.is_bootstrap:
        return (
            f"Whiskers are 90% confidence bands from the model's bootstrap draws ({solved} "
            "solved). " + draws.method
        )
    if draws and not study.factors:
        return (
            f"Whiskers span the middle 90% of the model's stored draws ({solved} solved). Its "
            f"author describes them so: {draws.method}"
        )
    return (
        f"Whiskers are sensitivity ranges: the lowest and highest result of {solved} variants, "
        f"with {varied(study)}. They carry no probability."
    )


def robustness_panel(study: Robustness, focus: str = "") -> Exhibit:
    """`focus` names the outcome of the tornado chart."""
    model, conclusions = study.model, study.table("conclusions")
    charts = study.with_bands(overview_of(study.equilibrium).charts)[:2]
    if study.factors:
        usual = (with_role(outcomes_of(model), "mean") or outcomes_of(model))[0]
        charts = (
            _tornado(study, next((o for o in outcomes_of(model) if o.name == focus), usual)),
            *charts,
        )

    def is_finding(outcome: Outcome) -> bool:
        """That spending rises is none, nor is a change too small to print."""
        numbers = conclusions.iloc[outcome.index][["change", "low", "high"]]
        visible = any(parts.change_figure(outcome.measure, each)[0] in "+−" for each in numbers)
        return visible and outcome.measure.role not in ("spending", "outside")

    claims = list(filter(is_finding, outcomes_of(model)))
    fragile = [
        parts.running(o.label) for o in claims if conclusions["verdict"][o.index] == "fragile"
    ]
    scope = "variant" if study.factors else "draw"
    scope += "" if study.solved.all() else " that has a stable equilibrium"
    share = f"{len(claims) - len(fragile)} of the {len(claims)}" if fragile else "all"
    finding = f"The direction of the change holds in every {scope} for {share} outcomes that move."
    if fragile:
        more = f"; and {len(fragile) - 3} more" if len(fragile) > 3 else ""
        finding += f" It does not for: {'; '.join(fragile[:3])}{more}."

    rows = []
    for outcome in parts.most_moved(claims, study.central):
        row = conclusions.iloc[outcome.index]
        change, *ends = (
            parts.change_figure(outcome.measure, row[c]) for c in ("change", "low", "high")
        )
        rows.append(
            (
                f"{outcome.label} {row['direction']}",
                f"{change} {outcome.measure.change_unit}",
                " to ".join(ends),
                f"{row['agree']} of {row['solved']}",
                parts.capital(row["verdict"]),
            )
        )
    columns = ["Conclusion", "Change", study.range_name, "Agree", "Verdict"]
    table = Table("Conclusions", pd.DataFrame(rows, columns=columns))
    varies_parameters = not study.factors or not all(factor.dial for factor in study.factors)
    uncertainty = offered(model, HasUncertainParameters)
    notes = (
        range_note(study),
        uncertainty.variant_note if uncertainty and varies_parameters else "",
    )
    return Exhibit(finding, (), charts, tuple(filter(None, notes)), (table,))


def _tornado(study: Robustness, outcome: Outcome) -> Chart:
    measure, count = outcome.measure, len(study.factors)
    ends = measure.scale * study.rows[: 2 * count, OUTCOMES][:, outcome.index].reshape(count, 2)
    centre = float(measure.scale * study.central[outcome.index])
    # An end without an equilibrium matters more than any swing.
    swing = np.nan_to_num(np.abs(ends - centre), nan=np.inf).max(axis=1)
    labels = pd.Index([f"{f.label} ({' to '.join(f.ends)})" for f in study.factors], name="Factor")
    data = pd.DataFrame(ends, labels, ["At its low end", "At its high end"])
    return Chart(
        outcome.label,
        "tornado",
        data.iloc[np.argsort(-swing, kind="stable")],
        f"Change, {measure.change_unit}; {wording.figure(centre, measure.decimals)} in the model",
        measure.decimals,
        marks=(Mark(centre, centre, ""),),
    )
