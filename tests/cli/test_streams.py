"""The command line in legacy encodings, on a full disk and without memory."""

import io
import json
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import sortscape
from sortscape.cli import main
from sortscape.cli.streams import spell_out_missing_signs
from sortscape.cli.terminal import print_json


def redirect(monkeypatch, name, encoding):
    """Put a file in place of a standard stream, and return a function that reads it."""
    file = io.BytesIO()
    stream = io.TextIOWrapper(file, encoding, newline="", write_through=True)
    monkeypatch.setattr(sys, name, stream)
    return lambda: file.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("encoding", "text", "written"),
    [
        ("cp1252", "−0.52 € in Köln", "-0.52 € in Köln"),
        ("cp437", "−5 € ≠ “10³”", '-5 EUR != "10^3"'),
        ("cp1252", "σʷ ≤ 10⁻⁶, λ₀", "sigma^w <= 10^-^6, lambda_0"),
        ("cp1252", "Łódź, Ρω", r"\u0141ód\u017a, \u03a1\u03c9"),
        ("cp932", "東京 5 €", "東京 5 EUR"),
        ("utf-8", "−0.52 Łódź", "−0.52 Łódź"),
    ],
)
def test_nothing_is_lost_in_a_legacy_encoding(monkeypatch, encoding, text, written):
    output = redirect(monkeypatch, "stdout", encoding)
    errors = redirect(monkeypatch, "stderr", encoding)
    spell_out_missing_signs()
    print(text, end="", file=sys.stderr)
    print_json({"name": text})
    assert errors() == written
    assert json.loads(output()) == {"name": text}


def test_a_result_keeps_its_minus_signs(monkeypatch, tmp_path):
    scenario = tmp_path / "subsidy.toml"
    sortscape.save_scenario(sortscape.Scenario(subsidy={"Poor": 5}), scenario)
    texts = {}
    for encoding in ("utf-8", "cp1252"):
        output = redirect(monkeypatch, "stdout", encoding)
        assert main(["solve", "west-germany", "--scenario", str(scenario), "--no-ranges"]) == 0
        texts[encoding] = output()
    assert "−" in texts["utf-8"]
    assert texts["cp1252"] == texts["utf-8"].replace("−", "-")


def test_running_out_of_memory_gives_a_message(monkeypatch, capsys):
    monkeypatch.setattr(sortscape, "solve", Mock(side_effect=MemoryError), raising=False)
    assert main(["solve", "west-germany"]) == 3
    assert "ran out of memory" in capsys.readouterr().err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_on_a_full_disk_gives_one_line(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "sortscape", "--help"]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert "The disk is full" in line
