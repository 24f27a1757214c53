"""Finds the families by name. Each is a folder or module of `sortscape.families` with a `FAMILY`.

A family is imported only when one of its models is read, so nothing depends on any one of them.
"""

import importlib
import pkgutil

from sortscape.core.family import AnyFamily
from sortscape.core.fields import Fields

_PACKAGE = "sortscape.families"


def family_names() -> list[str]:
    modules = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    return sorted(module.name.replace("_", "-") for module in modules)


def family_class(name: str) -> type[AnyFamily]:
    """Import the family of that name, which is one of `family_names()`."""
    module = importlib.import_module(f"{_PACKAGE}.{name.replace('-', '_')}")
    family: type[AnyFamily] = module.FAMILY
    return family


def family_named_in(content: object) -> type[AnyFamily]:
    """Import the family that the content of a model file names."""
    return family_class(Fields(content).choice("family", family_names()))
