"""The boxes for what a visitor asks of an estimation."""

from typing import Any

import streamlit as st

from pages.widgets.spell_inputs import Inputs
from sortscape.core.family import AnyFamily
from sortscape.core.header import PER_YEAR
from sortscape.estimation import career_types as careers
from sortscape.estimation.estimator import estimator_of
from sortscape.estimation.options import MOST_REGION_TYPES, MOST_TYPES, CareerOptions, Options

_MOST_DRAWS, _MOST_STARTS = 200, 20
_GAP = "A longer gap between two jobs is non-employment."


def show(family: type[AnyFamily], inputs: Inputs) -> dict[str, Any]:
    st.subheader("Model", anchor=False)
    kind = estimator_of(family).data
    if kind == "panel":
        options = _of_panel(family)
    else:
        options = _of_careers() if kind == "careers" else _of_flows()
    usual, file = Options(), inputs.files["spells"].key
    with st.expander("More options"):
        first, second = st.columns(4), st.columns(4)
        options |= {
            "starts": count(first[0], "Starts", 1, _MOST_STARTS, usual.starts),
            "seed": count(first[1], "Seed", 0, 2**32, usual.seed),
            "wage_per": _unit(second[0], "Wages", inputs.wage_per, "Judge by their size", file),
        }
        for place, name, given in (2, "currency", inputs.currency), (3, "name", inputs.name):
            typed = first[place].text_input(
                name.capitalize(), given, key=f"{name} {file}", persist_state="session"
            )
            options[name] = typed.strip() or None
        if kind == "careers":
            options |= _more_of_careers(second[1:])
        elif kind == "panel":
            options["rent_per"] = _unit(second[1], "Rents", None, "As for wages", file)
        else:
            options |= _more_of_flows(second[1:], usual)
    return options | {"family": family.about.name}


def count(place: Any, label: str, low: int, high: int, usual: int | None, help: str = "") -> Any:
    return place.number_input(
        label, low, high, usual, key=f"estimate {label}", help=help or None, placeholder="None",
        persist_state="session",
    )  # fmt: skip


def _unit(place: Any, amounts: str, given: str | None, unstated: str, file: str) -> Any:
    units = [None, *PER_YEAR]
    return place.selectbox(
        f"{amounts} are per", units, units.index(given), lambda unit: unit or unstated,
        f"unit of {amounts} {file}", persist_state="session",
    )  # fmt: skip


def _of_flows() -> dict[str, Any]:
    row, usual = st.columns(4), Options()
    return {
        "worker_types": count(row[0], "Worker types", 1, MOST_TYPES, usual.worker_types),
        "firm_types": count(row[1], "Firm types", 1, MOST_TYPES, usual.firm_types),
        "region_types": count(row[2], "Region types", 2, MOST_REGION_TYPES, usual.region_types),
        "draws": count(
            row[3], "Bootstrap draws", 0, _MOST_DRAWS, usual.draws,
            "About 100 give confidence bands. Each takes about a second.",
        ),
    }  # fmt: skip


def _more_of_flows(row: Any, usual: Options) -> dict[str, Any]:
    return {
        "split_year": count(
            row[0], "Second period from", 1, 2200, None, "A year. Each period gets a model."
        ),
        "longest_gap": count(row[1], "Longest gap (days)", 0, 183, usual.longest_gap, _GAP),
        "career_years": count(
            row[2], "Career (years)", 1, 100, None, "The mean; estimated if left empty."
        ),
    }  # fmt: skip


def _of_careers() -> dict[str, Any]:
    row, usual, most = st.columns(4), CareerOptions, careers.MOST_TYPES
    return {
        "worker_types": count(row[0], "Types of workers", 2, most, usual.worker_types),
        "firm_types": count(
            row[1], "Types of firms", 2, most, None, "Chosen from the data if left empty."
        ),
        "experience_classes": count(
            row[2], "Classes of experience", 1, careers.MOST_CLASSES, usual.experience_classes,
            "They begin five years apart.",
        ),
    }  # fmt: skip


def _more_of_careers(row: Any) -> dict[str, Any]:
    usual, longest = CareerOptions, careers.LONGEST_CAREER
    return {
        "entry_age": count(row[0], "Age at entry", 10, 60, usual.entry_age),
        "career_years": count(row[1], "Years of a career", 3, longest, usual.career_years),
        "longest_gap": count(row[2], "Days between jobs", 0, 183, usual.longest_gap, _GAP),
    }


def _optional(place: Any, family: type[AnyFamily], label: str, empty: str, step: float) -> Any:
    return place.number_input(
        label, value=None, step=step, placeholder=empty, persist_state="session",
        key=f"estimate {family.about.name} {label}", format="%g" if step < 1 else None,
    )  # fmt: skip


def _of_panel(family: type[AnyFamily]) -> dict[str, Any]:
    first, second, *_ = st.columns(5)
    return {
        "worker_types": _optional(first, family, "Skill groups", "The usual", 1),
        "firm_types": _optional(second, family, "Firm clusters", "The usual", 1),
        "elasticities": supplied(family),
    }


def supplied(family: type[AnyFamily]) -> dict[str, float]:
    st.caption("Type a value to supply it. The others are estimated where the data allows.")
    known = estimator_of(family).supplied
    boxes = [box for _ in range(0, len(known), 5) for box in st.columns(5)]
    typed = {
        name: _optional(box, family, label, "Not supplied", 0.1)
        for box, (name, label) in zip(boxes, known.items(), strict=False)
    }
    return {name: value for name, value in typed.items() if value is not None}
