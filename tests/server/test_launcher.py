"""What the launcher refuses, and where it listens."""

import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import dashboard

#: As /proc/net/tcp writes them.
LOOPBACK = "0100007F"
LISTENING = "0A"


def test_a_weak_password_is_refused():
    command = [*dashboard.serve_command(), str(dashboard.free_port())]
    weak = os.environ | {"SORTSCAPE_PASSWORD": ""}
    result = subprocess.run(command, env=weak, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "8 to 200 characters" in result.stderr


def hosts_listening_on(port):
    hosts = []
    for table in Path("/proc/net").glob("tcp*"):
        for line in table.read_text().splitlines():
            _, local_address, _, state, *_ = line.split()
            host, _, local_port = local_address.partition(":")
            if local_port == f"{port:04X}" and state == LISTENING:
                hosts.append(host)
    return hosts


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_server_listens_on_loopback_only():
    with dashboard.server() as address:
        assert hosts_listening_on(urlsplit(address).port) == [LOOPBACK]
