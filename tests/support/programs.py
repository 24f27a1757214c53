"""Programs that some tests need."""

import os

import pytest


def require(program, found):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not on PATH")
