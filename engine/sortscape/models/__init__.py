"""Model families. Each is a folder here that exposes its model class as `FAMILY`."""

import importlib
import pkgutil

from sortscape.models.family import Model
from sortscape.models.fields import Fields


def family_names() -> list[str]:
    folders = (module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)
    return sorted(folder.replace("_", "-") for folder in folders)


def family_class(name: str) -> type[Model]:
    """`name` is one of `family_names()`."""
    family: type[Model] = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").FAMILY
    return family


def estimated_family() -> type[Model]:
    (family,) = (each for each in map(family_class, family_names()) if each.family_data == "flows")
    return family


def family_of(document: object) -> type[Model]:
    """The family that a model file's content names."""
    return family_class(Fields(document).choice("family", family_names()))
