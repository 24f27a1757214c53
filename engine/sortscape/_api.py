"""The public names, gathered for `sortscape` to load on first use."""

from sortscape.analysis.fit import fit
from sortscape.analysis.solving import decompose_change, marginal_effects, solve
from sortscape.errors import InputError, NoEquilibriumError, SolveError, SortscapeError
from sortscape.files.model_file import bundled_models, load_model, save_model
from sortscape.files.scenario_file import load_scenario, save_scenario
from sortscape.models.family import Equilibrium, Model
from sortscape.models.scenario import Scenario

__all__ = [
    "Equilibrium",
    "InputError",
    "Model",
    "NoEquilibriumError",
    "Scenario",
    "SolveError",
    "SortscapeError",
    "bundled_models",
    "decompose_change",
    "fit",
    "load_model",
    "load_scenario",
    "marginal_effects",
    "save_model",
    "save_scenario",
    "solve",
]
