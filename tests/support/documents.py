"""The reference economies, and model files that are made from them."""

import json
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parents[1] / "reference"


def document(name):
    return json.loads((REFERENCE / name / "model.json").read_text(encoding="utf-8"))


#: Markup, a formula, an image, a spreadsheet formula and the end of a script.
AWKWARD_NAMES = ["<u>x</u> $a$", "=1+1", "![](x) </script> %{y}"]


def awkward_document():
    content = document("three_regions")
    content["regions"] = AWKWARD_NAMES
    content["name"] = content["provenance"]["source"] = "=2+2 <u>m</u> [z](z)"
    return content


def with_draws(count=11):
    content, rng = document("three_regions"), np.random.default_rng(0)
    drawn = {
        name: (content["parameters"][name] * rng.uniform(0.98, 1.02, (count, 1))).tolist()
        for name in ("moving_cost", "amenity")
    }
    return content | {"draws": {"method": "Made up for a test.", "parameters": drawn}}
