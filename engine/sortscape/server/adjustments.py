"""Changes to Streamlit and Starlette for which they have no setting."""

from starlette.formparsers import MultiPartParser
from streamlit import delta_generator, net_util
from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.pages_manager import PagesManager


def adjust_libraries() -> None:
    # To vet a foreign origin, Streamlit would ask an outside service for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    # With any other limit, a large upload would pass through a temporary file.
    MultiPartParser.spool_max_size = 0
    # While the engine loads, Streamlit would list the files in pages/ as a menu.
    PagesManager.uses_pages_directory = False
    # Two searches would each delay the start by a third of a second. One goes through all modules
    # for a Python prompt, and the other through all packages for components that we do not use.
    delta_generator._use_warning_has_been_displayed = True
    manifest_scanner.scan_component_manifests = lambda max_workers=None: []
