"""What is slow to work out about each bundled model, as `cached_models.records` stored it."""

import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any

from sortscape.core.model import Model, header_of
from sortscape.files.resources import MODEL_FOLDER

RECORDS_FILE = MODEL_FOLDER / "records.toml"


def stored_record(model: Model) -> Mapping[str, Any]:
    """Return a bundled model's `score` and `responses`. Any other model has neither."""
    return _by_fingerprint().get(model.fingerprint, {})


@cache
def stored_records() -> Mapping[str, Mapping[str, Any]]:
    """Return all the records, by the name that `load_model` takes."""
    return tomllib.loads(RECORDS_FILE.read_text(encoding="utf-8"))


@cache
def _by_fingerprint() -> Mapping[str, Mapping[str, Any]]:
    return {entry["fingerprint"]: entry for entry in stored_records().values()}


def listing_of(model: Model) -> dict[str, Any]:
    """Return the part of a record with which a model can be listed before it is read."""
    listing = {"title": model.name, "fingerprint": model.fingerprint}
    if earlier := header_of(model).replaces:
        listing["replaces"] = earlier.model
    return listing
