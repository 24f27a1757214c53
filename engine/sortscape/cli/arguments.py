"""The commands, and the flags of each."""

import math
import re
from argparse import ArgumentParser
from collections.abc import Callable

from sortscape._version import __version__
from sortscape.cli import shared_flags


def parser(chosen: str) -> ArgumentParser:
    """Return a parser that lists every command, and knows the flags of the `chosen` one."""
    top = ArgumentParser(
        "sortscape",
        description="Regional policy in models where workers and firms sort across places.",
        epilog="To begin, run `sortscape` alone for the dashboard, or `sortscape models` for the "
        "models' names. `sortscape COMMAND --help` explains a command.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"sortscape {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, add_flags) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            # Without this, argparse would take a number such as -5e4 for a flag.
            command._negative_number_matcher = re.compile(r"-\.?\d")
            add_flags(command)
    return top


def _serve(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.scheduler(command)
    shared_flags.data_folder(command)
    command.add_argument("--port", type=int, help="to listen on; default: the first free from 8501")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    command.add_argument(
        "--base-path",
        default="",
        metavar="PATH",
        help="the path behind a proxy, such as /sortscape",
    )
    access = command.add_mutually_exclusive_group()
    access.add_argument(
        "--password-file",
        metavar="FILE",
        help="a file with the shared password; or set SORTSCAPE_PASSWORD",
    )
    access.add_argument(
        "--no-access-control", action="store_true", help="let in anyone who can connect"
    )


def _models(command: ArgumentParser) -> None:
    shared_flags.json(command)
    shared_flags.data_folder(command)


def _solve(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.model(command)
    shared_flags.scenario(command)
    shared_flags.result(command)
    shared_flags.data_folder(command)


def _appraise(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.model(command)
    shared_flags.result(command)
    shared_flags.data_folder(command)
    command.add_argument("--scenario", metavar="FILE", required=True, help="the policy's TOML file")


def _fit(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.json(command)
    shared_flags.data_folder(command)


def _compare(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.model(command)
    shared_flags.scenarios(command)
    shared_flags.result(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "--baseline", metavar="FILE", help="the scenario to compare with; default: no policy"
    )


def _sweep(command: ArgumentParser) -> None:
    shared_flags.lever_study(command)
    command.add_argument(
        "--points",
        type=int,
        help="how many along each lever; default: 201, or 21 for two levers; 21 or 7 with "
        "--appraise or a yearly budget",
    )
    command.add_argument(
        "--thorough",
        action="store_true",
        help="solve each point from the baseline, which is slower",
    )
    command.add_argument(
        "--appraise",
        action="store_true",
        help="add the net benefit and the gain of people alive today",
    )


def _optimize(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.lever_study(command)
    command.add_argument(
        "--objective",
        default="mean",
        help="what to aim at: workers' long-run welfare as mean (the default), weighted or "
        "worst-off; output; regional-inequality; "
        "net-total (the net benefit) or living (the gain of people alive today)",
    )
    command.add_argument(
        "--weights",
        type=float,
        nargs="+",
        metavar="W",
        help="for the objective weighted: one for each type of worker",
    )
    command.add_argument(
        "--budget",
        type=float,
        default=math.inf,
        help="the most to pay out per resident, in the model's unit (such as € a day)",
    )
    command.add_argument(
        "--no-tipping", action="store_true", help="rule out policies that tip the economy"
    )
    frontier = command.add_mutually_exclusive_group()
    frontier.add_argument(
        "--frontier",
        nargs=2,
        metavar=("EFFICIENCY", "EQUITY"),
        help="two objectives to trade off; default: output worst-off",
    )
    frontier.add_argument("--no-frontier", action="store_true", help="find only the best policy")
    command.add_argument("--save-scenario", metavar="FILE", help="save the best policy as TOML")


def _robustness(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.result(command)
    shared_flags.scheduler(command)
    shared_flags.data_folder(command)
    command.add_argument("--scenario", metavar="FILE", required=True, help="the policy's TOML file")
    shared_flags.ranges(command, "--parameter", "vary a parameter, in percent: moving_cost -20 20")
    shared_flags.ranges(command, "--assumption", "vary an assumption: housing_elasticity 0.5 2")
    command.add_argument(
        "--samples",
        type=int,
        default=64,
        help="the number of variants in which all vary together; default: 64",
    )
    command.add_argument(
        "--draws", action="store_true", help="use the model's stored draws instead of ranges"
    )


def _across_families(command: ArgumentParser) -> None:
    shared_flags.json(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "models",
        metavar="MODEL",
        nargs="*",
        help="a model to use for its family; default: the bundled ones",
    )
    command.add_argument(
        "--budget",
        type=float,
        default=0.1,
        metavar="PERCENT",
        help="the share of output to spend; default: 0.1",
    )
    command.add_argument("-o", "--output", metavar="OUT", help="also write a .csv file")


def _brief(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.model(command)
    shared_flags.scenarios(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "-o", "--output", metavar="OUT", required=True, help=shared_flags.EXPORT_FORMATS
    )


def _convert(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.new_model(command)
    shared_flags.data_folder(command)


def _publish(command: ArgumentParser) -> None:
    shared_flags.data_folder(command)
    command.add_argument("file", metavar="FILE", help="a model, or a scenario that ends in .toml")


def _link(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.scenario(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "--address",
        default="http://127.0.0.1:8501/",
        help="the dashboard's address; default: %(default)s",
    )


def _open(command: ArgumentParser) -> None:
    shared_flags.no_ranges(command)
    shared_flags.result(command)
    shared_flags.data_folder(command)
    command.add_argument("link", metavar="LINK", help="a link to a scenario, in quotes")
    command.add_argument("--model", help="the model's file, if it is not bundled or stored")


def _simulate(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.seed(command)
    shared_flags.data_folder(command)
    command.add_argument("--workers", type=int, required=True, metavar="N", help="how many workers")
    command.add_argument(
        "-o",
        "--output",
        metavar="SPELLS",
        required=True,
        help="the file to write: .csv, .parquet or .dta",
    )
    command.add_argument(
        "--years", type=int, help="how many years the data covers; default: 44, or 8 for a panel"
    )
    command.add_argument(
        "--wage-noise",
        type=float,
        metavar="SD",
        help="the error in log wages; default: 0.05, or the model's own",
    )
    command.add_argument("--truth", action="store_true", help="add the true types and region")


def _akm(command: ArgumentParser) -> None:
    shared_flags.spells(command)
    shared_flags.data_folder(command)
    command.set_defaults(rents=None)
    command.add_argument("--leave-out", action="store_true", help="correct for limited mobility")
    command.add_argument(
        "--adjust", action="store_true", help="fit year and age effects jointly with the others"
    )
    command.add_argument(
        "--impute-top-coded", action="store_true", help="draw the wages that lie at a ceiling"
    )


def _estimate(command: ArgumentParser) -> None:
    from sortscape.cli.estimate_flags import add_estimate_flags  # the estimators load slowly

    shared_flags.spells(command)
    shared_flags.new_model(command)
    shared_flags.data_folder(command)
    add_estimate_flags(command)


def _regions(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.new_model(command)
    shared_flags.json(command)
    shared_flags.text_format(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "table",
        metavar="TABLE",
        nargs="+",
        help="CSV or Excel, as an office exports it; several are joined by code or by name",
    )
    command.add_argument(
        "--column",
        metavar="ROLE=NAME",
        action="append",
        help="such as wage=income; repeat for more. Roles: name, employment, population, "
        "wage, rent, lat, lon, skill_share, housing_elasticity, code",
    )
    command.add_argument(
        "--wage-per",
        metavar="UNIT",
        help="hour, day, week, month, quarter or year; default: as headed",
    )
    command.add_argument(
        "--rent-per", metavar="UNIT", help="the same, or index; default: that of the wages"
    )
    command.add_argument(
        "--currency", metavar="CODE", help="of the table, such as CAD; default: the model's"
    )
    command.add_argument("--name", metavar="NAME", help="the new model's name")
    command.add_argument("--outlines", metavar="FILE", help="GeoJSON with an area for each place")
    command.add_argument(
        "--flows", metavar="FILE", help="movers in a year: origin, destination, movers; or a matrix"
    )
    repeatable = {
        "--sheet": ("NAME", "a workbook's sheet; default: those that have the figures"),
        "--select": ("VALUE", "the value to read of sex, age and the like; default: the total"),
        "--leave-out": ("NAME", "the name or code of a row that is not to be a place"),
        "--keep": ("NAME", "the name or code of a place that was taken for a total"),
    }
    for flag, (metavar, meaning) in repeatable.items():
        command.add_argument(flag, action="append", metavar=metavar, help=f"{meaning}; repeatable")
    command.add_argument("--year", type=int, help="the year to read; default: the latest complete")
    command.add_argument(
        "--drop-incomplete", action="store_true", help="leave out all rows that lack a number"
    )
    numbers = {
        "--hours": "the paid hours in a week, if wages are hourly; default: 40",
        "--workforce-share": "of the inhabitants, if the table has no employment; default: 0.5",
        "--labour-supply-elasticity": "of a place's jobs to real income, long run; default: 2.5",
        "--migration-rate": "the share who move to another place in a year; default: 0.025",
        "--distance-decay": "of offers, if there are coordinates; default: 1, and 0 for none",
    }
    for flag, meaning in numbers.items():
        command.add_argument(flag, type=float, metavar="NUMBER", help=meaning)


def _split(command: ArgumentParser) -> None:
    shared_flags.model(command)
    shared_flags.new_model(command)
    shared_flags.json(command)
    shared_flags.data_folder(command)
    command.add_argument(
        "--region", required=True, metavar="NAME", help="the region to split, such as Poor"
    )
    command.add_argument(
        "--locations", required=True, type=int, metavar="N", help="how many to set apart"
    )


_COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
    "serve": ("start the dashboard (the default)", _serve),
    "models": ("list the bundled and stored models, and stored scenarios", _models),
    "solve": ("find where a policy leads in the long run", _solve),
    "appraise": ("show what a policy costs, what it does for jobs, and who gains", _appraise),
    "path": ("follow a policy's effects year by year", _solve),
    "fit": ("show a model beside its targets and outside evidence", _fit),
    "compare": ("put scenarios side by side", _compare),
    "sweep": ("see how outcomes change over the range of one lever, or two", _sweep),
    "optimize": ("find the best policy", _optimize),
    "robustness": ("see which conclusions survive other parameters", _robustness),
    "across-families": ("give every family the same subsidy, at equal cost", _across_families),
    "brief": ("write a briefing", _brief),
    "convert": ("save a model in another format", _convert),
    "publish": ("store a model or a scenario in the library", _publish),
    "link": ("print a link to a scenario", _link),
    "open": ("solve the scenario in a link", _open),
    "simulate": ("make up job spells from a model", _simulate),
    "akm": ("split wages into worker and firm effects", _akm),
    "estimate": ("estimate a model from data on workers and firms", _estimate),
    "regions": ("fit a model to a table of places", _regions),
    "split": ("set some of a region's locations apart, to treat them", _split),
}
