"""Kernels whose cache is on a full disk."""

import errno
from unittest.mock import Mock

import numba
from numba.core.caching import IndexDataCacheFile

from sortscape.numerics import jit


def doubled(number):
    return 2 * number


def test_a_kernel_runs_without_its_cache_and_that_is_said_once(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    no_space = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", Mock(side_effect=no_space))
    jit._say_once_that_nothing_is_kept.cache_clear()
    compiled = jit.kernel(doubled)
    assert (compiled(2), compiled(2.5)) == (4, 5.0)
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1
    # An index without its code could lead to the code of an older version.
    assert not list(tmp_path.rglob("*.nbi"))
