"""Store each bundled model's title, score and responses, so that pages can show them at once.

Run `python -m cached_models.records` after the other recipes, or add the names of the models that
have changed.
"""

import sys
import tomllib
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import tomli_w

import sortscape
from sortscape import Model
from sortscape.analysis.responses import MEASUREMENTS, has_responses
from sortscape.files.records import RECORDS_FILE, listing_of
from sortscape.report.fit_text import readable_fit, score_of

_HEADING = "# Written by `python -m cached_models.records`. Do not edit it.\n\n"


def entry_of(model: Model) -> dict[str, Any]:
    """Work out what is stored of one model."""
    score = score_of(readable_fit(model))
    entry = listing_of(model) | {"score": asdict(score)}
    if has_responses(model):
        measured = {name: measure(model) for name, measure in MEASUREMENTS.items()}
        entry["responses"] = {name: _rounded(value) for name, value in measured.items()}
    return entry


def _rounded(value: float | str) -> float | str:
    return value if isinstance(value, str) else float(f"{value:.4g}")


def main(names: Sequence[str]) -> None:
    bundled = sortscape.bundled_models()
    entries = tomllib.loads(RECORDS_FILE.read_text(encoding="utf-8"))
    for name in names or bundled:
        entries[name] = entry_of(sortscape.load_model(name))
    in_order = {name: entries[name] for name in bundled if name in entries}
    RECORDS_FILE.write_text(_HEADING + tomli_w.dumps(in_order), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
