"""A download outlasts the runs that end while it is under way, on Streamlit's own file manager."""

from unittest.mock import Mock

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from pages.widgets.download_keeping import GRACE_SECONDS, MOST_OLD_BUTTONS, DownloadKeeper


@pytest.fixture
def manager():
    return MediaFileManager(MemoryMediaFileStorage("/media"))


def run_page(manager):
    """Do as a run of a page with one button does, and return the button's id."""
    manager.clear_session_refs()
    button = manager.add_deferred(lambda: b"rows", "text/csv", "1.2", "table.csv")
    manager.remove_orphaned_files()
    return button


def fetch(manager, address):
    file = manager.read_file(address.removeprefix("/media/"))
    return file and file.content


def test_streamlit_alone_loses_both_the_click_and_the_file(manager):
    button = run_page(manager)
    address = manager.execute_deferred(button)
    run_page(manager)
    with pytest.raises(MediaFileStorageError):
        manager.execute_deferred(button)
    run_page(manager)
    assert fetch(manager, address) is None


def test_both_are_kept_for_a_while_and_then_let_go(manager):
    clock = Mock(return_value=0.0)
    DownloadKeeper(manager, clock)
    button = run_page(manager)
    run_page(manager)
    address = manager.execute_deferred(button)
    for _ in range(3):
        latest = run_page(manager)
    assert fetch(manager, address) == b"rows"

    clock.return_value = GRACE_SECONDS
    manager.remove_orphaned_files()
    manager.remove_orphaned_files()
    assert fetch(manager, address) is None
    assert list(manager._deferred_callables) == [latest]


def test_a_busy_visitor_s_old_buttons_are_bounded(manager):
    DownloadKeeper(manager)
    buttons = [run_page(manager) for _ in range(MOST_OLD_BUTTONS + 10)]
    assert list(manager._deferred_callables) == buttons[-MOST_OLD_BUTTONS - 1 :]
