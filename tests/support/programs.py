"""Programs that some tests need."""

import os

import pytest


def require(program, path):
    """Skip the test if no `path` was found for the program. In CI, fail it instead."""
    if path:
        return
    reason = f"{program} is not on PATH"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
