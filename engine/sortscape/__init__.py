"""Regional policy in models where workers and firms sort across places.

Load a model with `load_model`, describe a policy with `Scenario`, and pass both to `solve`.
`compare`, `sweep`, `optimize` and `robustness` study a policy, and `brief` writes it up. `regions`
and `estimate` make a model from your own data. The names in `__all__`, with the members that they
document, are the whole public interface.
"""

import importlib
from typing import TYPE_CHECKING

from sortscape._version import __version__ as __version__

if TYPE_CHECKING:
    from sortscape._api import *  # noqa: F403
else:
    # Loaded on first use, so that the dashboard's server can listen while the engine loads.

    def __getattr__(name: str) -> object:
        api = importlib.import_module("sortscape._api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
        raise AttributeError(f"module 'sortscape' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
