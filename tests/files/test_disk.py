"""Overwriting files, and a disk or a memory that is full. Neither is ever really filled."""

import errno
import gc
import os
import stat
import sys
import tempfile
from unittest.mock import Mock

import numpy as np
import pyarrow as pa
import pytest

import sortscape
from sortscape import InputError, SortscapeError
from sortscape.estimation.stages import Stages
from sortscape.files.disk import reporting_damage, write_bytes
from sortscape.files.library import file_stem
from sortscape.files.spreadsheet import workbook
from sortscape.report import pdf

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")
NO_SPACE = OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def full_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", Mock(side_effect=NO_SPACE))


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_overwriting_keeps_the_permissions_and_follows_a_link(tmp_path, mode):
    target = tmp_path / "private.json"
    target.write_bytes(b"old")
    target.chmod(mode)
    os.utime(target, (0, 0))
    link = tmp_path / "link.json"
    link.symlink_to(target.name)
    write_bytes(link, b"new")
    assert link.is_symlink()
    assert target.read_bytes() == b"new"
    assert stat.S_IMODE(target.stat().st_mode) == mode
    assert target.stat().st_mtime > 0


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe.csv"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_bytes(pipe, b"rows")
    assert os.read(reader, 10) == b"rows"
    os.close(reader)
    assert pipe.is_fifo()


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path, full_disk):
    path = tmp_path / "model.json"
    path.write_bytes(b"old")
    with pytest.raises(InputError, match=r"No space left.*Free some space"):
        write_bytes(path, b"new")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


def test_a_full_disk_under_the_library(data_folder, full_disk):
    with pytest.raises(InputError, match="Free some space"):
        sortscape.publish(sortscape.Scenario("Plan"))
    assert not sortscape.stored_scenarios()


def test_a_full_disk_under_the_stages_does_not_cost_the_result(tmp_path, full_disk):
    with pytest.warns(UserWarning, match="a stage cannot be kept"):
        stage = Stages(tmp_path).run("Counting", {}, lambda: {"count": np.arange(3)})
    assert stage["count"].tolist() == [0, 1, 2]


def test_a_full_temporary_folder_under_a_pdf(monkeypatch):
    monkeypatch.setenv("SORTSCAPE_CHROME", sys.executable)
    monkeypatch.setattr(tempfile, "mkdtemp", Mock(side_effect=NO_SPACE))
    with pytest.raises(InputError, match="temporary folder"):
        pdf.print_page(b"")


@posix_only
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_full_temporary_folder_under_a_workbook_leaves_nothing(tmp_path, monkeypatch):
    import resource

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # the limit would cut it short
    sheets = {"Short": [[1]], "Long": [[number] for number in range(2000)]}
    workbook({"Loads the library": [[1]]})
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, usual[1]))
    try:
        with pytest.raises(InputError, match="The disk is full"):
            workbook(sheets)
        gc.collect(1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert not list(tmp_path.iterdir())


def test_a_file_that_windows_holds_open_gets_its_remedy(tmp_path, monkeypatch):
    denied = PermissionError(errno.EACCES, "Access is denied")
    monkeypatch.setattr(type(tmp_path), "replace", Mock(side_effect=denied))
    with pytest.raises(InputError, match="Close it in any other program"):
        write_bytes(tmp_path / "results.xlsx", b"new")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "ran out of memory"),
        (pa.ArrowMemoryError("malloc of size 64 failed"), "ran out of memory"),
        (RuntimeError("can't start new thread"), "ran out of memory"),
        (NO_SPACE, "The disk is full"),
        (pa.ArrowInvalid("no magic bytes"), "The file is damaged"),
    ],
)
def test_a_shortage_is_not_called_damage(error, message):
    with pytest.raises(SortscapeError, match=message), reporting_damage("Parquet"):
        raise error


def test_no_file_is_named_as_a_device_of_windows():
    stems = [file_stem(title) for title in ("Con", "NUL.", "com1", "Congo")]
    assert stems == ["con-file", "nul-file", "com1-file", "congo"]


@posix_only
@pytest.mark.parametrize(
    ("variable", "program"),
    [
        ("LOCALAPPDATA", "Google/Chrome/Application/chrome.exe"),
        ("PROGRAMFILES(X86)", "Microsoft/Edge/Application/msedge.exe"),
        ("HOME", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"),
        ("HOME", "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"),
    ],
)
def test_browsers_are_found_off_the_path(tmp_path, monkeypatch, variable, program):
    monkeypatch.delenv("SORTSCAPE_CHROME", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv(variable, str(tmp_path))
    browser = tmp_path / program
    browser.parent.mkdir(parents=True)
    browser.touch(0o755)
    assert pdf.find_browser() == str(browser)
