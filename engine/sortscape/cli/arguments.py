"""The commands and their flags."""

import argparse
import math
import re
from typing import Any

from sortscape._version import __version__

_FORMATS = ".html, .pdf, .xlsx, .csv (the first table) or .zip (each chart's data)"
_OF_SPELLS = (
    "spells", "columns", "locations", "dates", "decimal", "encoding", "export", "export format",
    "seed", "json", "scheduler",
)  # fmt: skip


def parser(chosen: str) -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "sortscape",
        description="Regional policy in models where workers and firms sort across places.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"sortscape {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str, *shared: str) -> argparse.ArgumentParser:
        each = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        each._negative_number_matcher = re.compile(r"-\.?\d")  # or -5e4 would count as a flag
        for argument in (*shared, "data"):
            names, settings = _SHARED[argument]
            each.add_argument(*names, **settings)
        return each

    study = ("json", "output", "scheduler")
    _serve(command("serve", "start the dashboard (the default)", "scheduler"))
    command("models", "list what is bundled and stored", "json")
    command("solve", "solve a model's baseline and a scenario", "model", "scenario", *study[:2])
    command("fit", "show a model's targets beside what it produces", "model", "json")
    compare = command("compare", "put scenarios side by side", "model", "scenarios", *study[:2])
    compare.add_argument("--baseline", metavar="FILE", help="a scenario; default: no policy")
    _sweep(command("sweep", "move one lever, or two", "model", "levers", "scenario", *study))
    _optimize(command("optimize", "find the best policy", "model", "levers", "scenario", *study))
    _robustness(command("robustness", "see which conclusions survive", "model", *study))
    brief = command("brief", "write a briefing", "model", "scenarios")
    brief.add_argument("-o", "--output", metavar="OUT", required=True, help=_FORMATS)
    command("convert", "save a model in another format", "model", "new model")
    publish = command("publish", "store a model or a scenario in the library")
    publish.add_argument("file", metavar="FILE", help="a model, or a scenario that ends in .toml")
    link = command("link", "print a link to a scenario", "model", "scenario")
    link.add_argument("--address", default="http://127.0.0.1:8501/", help="of the dashboard")
    opened = command("open", "solve the scenario in a link", *study[:2])
    opened.add_argument("link", metavar="LINK", help="in quotes")
    opened.add_argument("--model", help="the model's file, if it is not bundled or stored")
    _simulate(command("simulate", "write spells from a model", "model", "seed"))
    _akm(command("akm", "split wages into worker and firm effects", *_OF_SPELLS))
    estimate = command("estimate", "estimate a model from spells", *_OF_SPELLS, "new model")
    if chosen == "estimate":  # its flags come from the estimators, which are slow to import
        from sortscape.cli.estimate_flags import add_estimate_flags

        add_estimate_flags(estimate)
    new_places = ("model", "new model", "json")
    _regions(
        command("regions", "fit a model to a table of places", *new_places, "decimal", "encoding")
    )
    split = command("split", "set some of a region's locations apart, to treat them", *new_places)
    split.add_argument("--region", required=True, metavar="NAME", help="such as Poor")
    split.add_argument("--locations", required=True, type=int, metavar="N")
    return top


def _range(name: str, help: str) -> dict[str, Any]:
    return {"nargs": 3, "action": "append", "metavar": (name, "LOW", "HIGH"), "help": help}


_SHARED: dict[str, tuple[list[str], dict[str, Any]]] = {
    "model": (["model"], {"metavar": "MODEL", "help": "a bundled or stored model, or a file"}),
    "scenario": (["--scenario"], {"metavar": "FILE", "help": "a scenario file, or a stored one"}),
    "scenarios": (
        ["--scenario"],
        {"metavar": "FILE", "nargs": "+", "action": "extend", "required": True, "help": "up to 4"},
    ),
    "levers": (
        ["--lever"],
        _range("NAME", "such as subsidy.Poor 0 10; repeat for more") | {"required": True},
    ),
    "json": (["--json"], {"action": "store_true", "help": "print one JSON object"}),
    "output": (["-o", "--output"], {"metavar": "OUT", "help": f"also write {_FORMATS}"}),
    "new model": (
        ["-o", "--output"],
        {"metavar": "OUT", "required": True, "help": "a model: .json, .xlsx, .npz or .mat"},
    ),
    "scheduler": (["--scheduler"], {"metavar": "ADDRESS", "help": "of a Dask cluster"}),
    "seed": (["--seed"], {"type": int, "metavar": "S", "help": "of random numbers; default: 0"}),
    "spells": (["spells"], {"metavar": "SPELLS", "help": "CSV, Parquet, Stata or Excel"}),
    "columns": (
        ["--column"],
        {
            "metavar": "ROLE=NAME",
            "action": "append",
            "help": "such as worker=persnr; repeat for more. Roles: worker, firm, location, start, "
            "end, year, wage, log_wage, birth_year, age; gender, education, sector, industry",
        },
    ),
    "locations": (
        ["--locations"],
        {"metavar": "FILE", "help": "a table of the firms' locations, or by location"},
    ),
    "dates": (
        ["--date-format"],
        {
            "metavar": "FORMAT",
            "help": "day-first, month-first, stata, excel, unix, years, quarters, months",
        },
    ),
    "decimal": (["--decimal"], {"metavar": "MARK", "help": "a point or a comma"}),
    "encoding": (["--encoding"], {"help": "of a CSV file, such as cp1250"}),
    "export": (["--export"], {"metavar": "FOLDER", "help": "write all tables, with individuals"}),
    "export format": (
        ["--export-format"],
        {"choices": ["csv", "parquet", "dta"], "default": "csv"},
    ),
    "data": (["--data-dir"], {"metavar": "FOLDER", "help": "where the library is kept"}),
}


def _serve(serve: argparse.ArgumentParser) -> None:
    serve.add_argument("--port", type=int, help="default: the first free one from 8501")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    serve.add_argument("--base-path", default="", metavar="PATH", help="such as /sortscape")
    access = serve.add_mutually_exclusive_group()
    access.add_argument(
        "--password-file", metavar="FILE", help="a shared password; or set SORTSCAPE_PASSWORD"
    )
    access.add_argument(
        "--no-access-control", action="store_true", help="let in anyone who can connect"
    )


def _sweep(sweep: argparse.ArgumentParser) -> None:
    sweep.add_argument("--points", type=int, help="along each lever; default: 201, or 21 for two")
    sweep.add_argument("--thorough", action="store_true", help="solve each point from the baseline")


def _optimize(optimize: argparse.ArgumentParser) -> None:
    optimize.add_argument(
        "--objective",
        default="mean",
        help="mean (the default), weighted, worst-off, output or regional-inequality",
    )
    optimize.add_argument("--weights", type=float, nargs="+", metavar="W", help="one for each type")
    optimize.add_argument(
        "--budget", type=float, default=math.inf, help="the most to pay out, per resident"
    )
    optimize.add_argument("--no-tipping", action="store_true", help="rule out policies that tip")
    frontier = optimize.add_mutually_exclusive_group()
    frontier.add_argument(
        "--frontier",
        nargs=2,
        metavar=("EFFICIENCY", "EQUITY"),
        help="two objectives; default: output worst-off",
    )
    frontier.add_argument("--no-frontier", action="store_true", help="find only the best policy")
    optimize.add_argument("--save-scenario", metavar="FILE", help="write the best policy")


def _robustness(robustness: argparse.ArgumentParser) -> None:
    robustness.add_argument("--scenario", metavar="FILE", required=True, help="the policy")
    robustness.add_argument("--parameter", **_range("NAME", "in percent: moving_cost -20 20"))
    robustness.add_argument("--assumption", **_range("NAME", "such as housing_elasticity 0.5 2"))
    robustness.add_argument(
        "--samples", type=int, default=64, help="variants that vary all at once"
    )
    robustness.add_argument("--draws", action="store_true", help="use the model's stored draws")


def _simulate(simulate: argparse.ArgumentParser) -> None:
    simulate.add_argument("--workers", type=int, required=True, metavar="N")
    simulate.add_argument(
        "-o", "--output", metavar="SPELLS", required=True, help=".csv, .parquet or .dta"
    )
    simulate.add_argument(
        "--years", type=int, help="that the data covers; default: 44, or 8 for a panel"
    )
    simulate.add_argument(
        "--wage-noise", type=float, metavar="SD", help="in logs; default: 0.05, or the model's own"
    )
    simulate.add_argument("--truth", action="store_true", help="add the true types and region")


def _akm(akm: argparse.ArgumentParser) -> None:
    akm.set_defaults(rents=None)
    akm.add_argument("--leave-out", action="store_true", help="correct for limited mobility")
    akm.add_argument("--adjust", action="store_true", help="take out year and age effects first")


def _regions(regions: argparse.ArgumentParser) -> None:
    regions.add_argument("table", metavar="TABLE", help="CSV or Excel, with a row for each place")
    regions.add_argument(
        "--column",
        metavar="ROLE=NAME",
        action="append",
        help="such as wage=income; repeat for more. Roles: name, population, wage, rent, lat, lon, "
        "housing_elasticity",
    )
    for flag, metavar, help in (
        ("--wage-per", "UNIT", "day, week, month, quarter or year; default: the model's"),
        ("--rent-per", "UNIT", "the same, or index; default: that of the wages"),
        ("--currency", "CODE", "of the table, such as CAD; default: the model's"),
        ("--name", "NAME", "of the new model"),
    ):
        regions.add_argument(flag, metavar=metavar, help=help)
