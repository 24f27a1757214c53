"""What a program can see of Sortscape. It uses only the public interface, so any release runs it.

`python -m tests.promises.observe FOLDER` records a release. Put models into FOLDER/models as JSON
first: they are saved again in every format, each with scenarios, links and results.
"""

import contextlib
import inspect
import io
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import sortscape
from sortscape.cli import main

MODEL_FORMATS = (".json", ".xlsx", ".npz", ".mat")
#: The members that the API reference promises.
MEMBERS = {
    "Model": "name family provenance units fingerprint presets to_dict",
    "Scenario": "name levers",
    "Equilibrium": "model scenario diagnostics table_names table to_dict figures",
    "Study": "model scenario warnings table_names table to_dict figures",
    "Findings": "warnings notes table_names table to_dict figures save_tables",
    "Estimate": "warnings notes table_names table to_dict figures save_tables model earlier_model",
    "Runner": "cancel",
}
#: Users make these themselves, and get the others from functions.
CONSTRUCTED = ("Scenario", "Spells", "Runner")
#: They run in this order in an empty folder. {scenario} is a subsidy for poor regions.
COMMAND_LINES = (
    "models --json",
    "fit west-germany --json",
    "solve west-germany --scenario {scenario} --json",
    "compare west-germany --scenario {scenario} --json",
    "sweep west-germany --lever subsidy.Poor 0 4 --points 3 --thorough --json",
    "optimize west-germany --lever subsidy.Poor 0 4 --budget 0.5 --no-frontier --json",
    "robustness west-germany --scenario {scenario} --parameter rent -5 5 --samples 2 --json",
    "split west-germany --region Poor --locations 20 -o split.json --json",
    "convert west-germany -o model.npz",
    "brief model.npz --scenario {scenario} -o briefing.html",
    "link west-germany --scenario {scenario}",
    "simulate west-germany --workers 400 --seed 1 -o spells.csv",
    "akm spells.csv --adjust --json",
)


def run(command_line):
    """Return the exit code of a command, and what it prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        try:
            code = main(command_line)
        except SystemExit as stop:
            code = stop.code
    return code, printed.getvalue()


def arguments_of(function):
    return [
        {"name": argument.name, "kind": argument.kind.name, "default": _default(argument)}
        for argument in inspect.signature(function).parameters.values()
    ]


def _default(argument):
    return None if argument.default is argument.empty else repr(argument.default)


def signatures():
    """Return the arguments of every public function, constructor and method."""
    found = {}
    for name in sortscape.__all__:
        public = getattr(sortscape, name)
        if inspect.isfunction(public) or name in CONSTRUCTED:
            found[name] = arguments_of(public)
        for member in MEMBERS.get(name, "").split():
            if inspect.isfunction(method := getattr(public, member, None)):
                found[f"{name}.{member}"] = arguments_of(method)
    return found


def flags():
    """Return, by command and flag, the number of values that `--help` shows after the flag."""
    commands = re.findall(r"^    (\w+)", run(["--help"])[1], re.MULTILINE)
    found = {}
    for command in commands:
        found[command] = {}
        for entry in re.findall(r"^  (-\S+(?: \S+)*)", run([command, "--help"])[1], re.MULTILINE):
            spellings = [spelling.split() for spelling in entry.split(", ")]
            for flag, *_ in spellings:
                found[command][flag] = len(spellings[-1]) - 1
    return found


def outputs(scenario):
    """Return the JSON that each of `COMMAND_LINES` prints, or None if it prints words."""
    found = {}
    for line in COMMAND_LINES:
        code, printed = run([word.format(scenario=scenario) for word in line.split()])
        assert code == 0, line
        found[line] = json.loads(printed) if "--json" in line else None
    return found


def results(model, scenario):
    """Return a scenario's JSON, the columns and measures of its tables, and its study values."""
    equilibrium = sortscape.solve(model, scenario)
    tables = {}
    for name in equilibrium.table_names:
        table = equilibrium.table(name)
        tables[name] = dict.fromkeys([*table.columns, *table["measure"]])
    outcomes = sortscape.compare(model, [scenario]).table("outcomes")
    return {
        "json": equilibrium.to_dict(),
        "tables": tables,
        "outcomes": dict(zip(outcomes["outcome"], outcomes["scenario"], strict=True)),
    }


def _record_model(name, model, folder):
    scenario = model.presets[0]
    sortscape.save_scenario(scenario, folder / "scenarios" / f"{name}.toml")
    return {
        "fingerprint": model.fingerprint,
        "presets": {preset.name: preset.levers for preset in model.presets},
        "link": sortscape.make_link(model, scenario),
        "results": results(model, scenario),
    }


def _write(path, content):
    rounded = json.loads(json.dumps(content), parse_float=lambda text: float(f"{float(text):.10g}"))
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in rounded.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(folder):
    (folder / "scenarios").mkdir(exist_ok=True)
    _write(
        folder / "names.json", {name: MEMBERS.get(name, "").split() for name in sortscape.__all__}
    )
    _write(folder / "signatures.json", signatures())
    _write(folder / "flags.json", flags())

    bundled = {}
    for name in sortscape.bundled_models():
        bundled[name] = _record_model(name, sortscape.load_model(name), folder)
    _write(folder / "bundled.json", bundled)

    stored = {}
    for path in sorted((folder / "models").glob("*.json")):
        model = sortscape.load_model(path)
        for suffix in MODEL_FORMATS:
            sortscape.save_model(model, path.with_suffix(suffix))
        stored[path.stem] = _record_model(path.stem, model, folder)
    _write(folder / "stored.json", stored)
    _write(folder / "outputs.json", outputs(folder / "scenarios" / "west-germany.toml"))


if __name__ == "__main__":
    destination = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["SORTSCAPE_DATA"] = scratch
        record(destination)
