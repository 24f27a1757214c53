"""What a yearly budget makes of the sliders, in words."""

from sortscape import SortscapeError
from sortscape.core.budget import NothingToScaleError, charged_levers
from sortscape.dashboard.session import Session
from sortscape.report.settings_text import describe_lever, describe_settings

__all__ = ["MILLION", "scaling_note", "settings_line"]

#: Budgets and workforces are typed in millions.
MILLION = 1e6
_NOT_SCALED = "The subsidies could not be scaled to the budget."


def settings_line(state: Session) -> str:
    """Describe every lever in use, with the subsidies as any budget has scaled them."""
    if state.budget is None:
        return describe_settings(state.levers, state.settings)
    try:
        scaled = describe_settings(state.levers, state.scaled_settings())
    except SortscapeError:
        return f"{describe_settings(state.levers, state.settings)} {_NOT_SCALED}"
    return f"Scaled to the budget. {scaled}"


def scaling_note(state: Session) -> str:
    """Say what the subsidies were scaled to, or nothing if there is no budget."""
    if state.budget is None:
        return ""
    try:
        scaled = state.scaled_settings()
    except NothingToScaleError:
        return "There is no subsidy to spend this on. Move one, or empty this box."
    except SortscapeError:
        return _NOT_SCALED
    amounts = [
        f"{lever.label}: {description}."
        for lever in charged_levers(state.levers)
        if (description := describe_lever(lever, scaled))
    ]
    bought = " ".join(amounts) or "Nothing is paid out."
    return f"Scaled to this budget. {bought} The sliders set only the proportions."
