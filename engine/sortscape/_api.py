"""The public names, gathered for `sortscape` to load on first use."""

from sortscape.analysis.compare import compare
from sortscape.analysis.fit import fit
from sortscape.analysis.optimize import optimize
from sortscape.analysis.robustness import robustness
from sortscape.analysis.runner import Runner
from sortscape.analysis.solving import decompose_change, marginal_effects, solve
from sortscape.analysis.study import Study
from sortscape.analysis.sweep import sweep
from sortscape.errors import (
    CancelledError,
    InputError,
    NoEquilibriumError,
    SolveError,
    SortscapeError,
)
from sortscape.files.library import publish
from sortscape.files.links import make_link, open_link
from sortscape.files.model_file import bundled_models, load_model, save_model, stored_models
from sortscape.files.scenario_file import load_scenario, save_scenario, stored_scenarios
from sortscape.models.family import Equilibrium, Model
from sortscape.models.scenario import Scenario
from sortscape.report.exporting import brief, export

__all__ = [
    "CancelledError",
    "Equilibrium",
    "InputError",
    "Model",
    "NoEquilibriumError",
    "Runner",
    "Scenario",
    "SolveError",
    "SortscapeError",
    "Study",
    "brief",
    "bundled_models",
    "compare",
    "decompose_change",
    "export",
    "fit",
    "load_model",
    "load_scenario",
    "make_link",
    "marginal_effects",
    "open_link",
    "optimize",
    "publish",
    "robustness",
    "save_model",
    "save_scenario",
    "solve",
    "stored_models",
    "stored_scenarios",
    "sweep",
]
