"""The server's log, and its check of the data folder."""

import errno
import logging
import os
import tempfile
import threading
import warnings
from unittest.mock import Mock

import pytest

from sortscape import InputError, NoEquilibriumError, Scenario
from sortscape.dashboard.session import Session
from sortscape.server import log
from sortscape.server.data_check import check_data_folder


@pytest.fixture
def guarded(monkeypatch):
    """Guard the log as a shared server does, for one test."""
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    usual = logging.getLogRecordFactory()
    log.guard(is_shared=True)
    yield
    logging.setLogRecordFactory(usual)


def log_as_a_library(error):
    try:
        raise error
    except Exception:
        logging.getLogger("library").exception("Cannot read %s", "wages.csv")


def test_a_traceback_says_where_and_quotes_nothing(guarded, caplog):
    log_as_a_library(ValueError("Cottbus\nlogin address=127.0.0.1"))
    assert "in log_as_a_library" in caplog.text
    assert "ValueError" in caplog.text
    for private in ("Cottbus", "login", "wages.csv"):
        assert private not in caplog.text


def test_a_shortage_has_no_traceback(guarded, caplog):
    log_as_a_library(MemoryError())
    assert len(caplog.text.splitlines()) == 1


def test_only_an_address_is_logged_as_one(caplog):
    for client in ("127.0.0.9", "::1%\nlogin", "x login address=127.0.0.1"):
        log.refusal(client, "wrong-password")
    addresses = [message.partition("address=")[2] for message in caplog.messages]
    assert addresses == ["127.0.0.9", "::1", "unknown"]


def test_a_failed_solve_is_logged_without_its_scenario(west_germany, caplog):
    session = Session(Mock(opening=west_germany))
    with pytest.raises(NoEquilibriumError):
        session.solve(west_germany, Scenario("Secret plan", subsidy={"Poor": 20}))
    assert caplog.messages == ["failed work=solve error=NoEquilibriumError"]


def test_the_check_of_the_data_folder_leaves_nothing_behind(data_folder):
    check_data_folder()
    assert not list(data_folder.parent.iterdir())


@pytest.mark.parametrize("part", [".", "scenarios"])
def test_a_file_in_the_place_of_a_data_folder_is_refused(data_folder, part):
    (data_folder / part).parent.mkdir(exist_ok=True)
    (data_folder / part).touch()
    with pytest.raises(InputError, match=r"Put a folder in that place.*--data-dir"):
        check_data_folder()


def test_a_data_folder_that_is_read_only_or_full_still_serves(data_folder, monkeypatch, caplog):
    def fail_with(number):
        error = OSError(number, os.strerror(number))
        monkeypatch.setattr(tempfile, "TemporaryFile", Mock(side_effect=error))

    fail_with(errno.EACCES)
    check_data_folder()
    assert "Let the server's account" in caplog.text
    fail_with(errno.ENOSPC)
    check_data_folder()
    assert "Free some space" in caplog.text
