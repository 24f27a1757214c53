"""The flags of `sortscape estimate` that are options of an estimator."""

import argparse


def add_estimate_flags(estimate: argparse.ArgumentParser) -> None:
    estimate.set_defaults(elasticities=None)
    estimate.add_argument("--family", help="as in a model's file; default: the job ladder")
    panel = estimate.add_argument_group("for a family that is estimated from a panel and rents")
    panel.add_argument(
        "--rents", metavar="TABLE", help="with location, year and rent; default: a column of SPELLS"
    )
    panel.add_argument("--rent-per", metavar="UNIT", help="such as month; default: as for wages")
    table = estimate.add_argument_group("for a family that is estimated from a table")
    table.add_argument("--like", metavar="MODEL", help="to start from; default: the bundled one")
    table.add_argument("--generations", type=int, metavar="N", help="of a search; default: 80")
    careers = estimate.add_argument_group("for a family that is estimated from whole careers")
    careers.add_argument(
        "--experience-classes", type=int, metavar="N", help="five years apart; default: 4"
    )
    careers.add_argument("--entry-age", type=int, metavar="AGE", help="of a career; default: 20")
    estimate.add_argument(
        "--elasticity",
        action="append",
        metavar="NAME=VALUE",
        help="supply it, and do not estimate it",
    )
    for flag, kind, metavar, help in (
        ("--worker-types", int, "K", "default: 7"),
        ("--firm-types", int, "M", "default: 7, or the family's choice"),
        ("--region-types", int, "N", "default: 2"),
        ("--split-year", int, "YEAR", "the first year of a second period, with a model of its own"),
        ("--starts", int, "N", "of the search for types; default: 4"),
        ("--draws", int, "N", "bootstrap draws for confidence bands, such as 100; default: none"),
        ("--wage-per", str, "UNIT", "day, week, month, quarter or year; default: by their size"),
        ("--currency", str, "CODE", "of the wages, such as EUR"),
        ("--longest-gap", int, "DAYS", "between jobs that is no non-employment; default: 31, or 6"),
        (
            "--career-years",
            float,
            "YEARS",
            "the mean length of a career; default: estimated, or 30",
        ),
        ("--name", str, "NAME", "of the model"),
        ("--stages", str, "FOLDER", "keep finished stages there, also after the run"),
    ):
        estimate.add_argument(flag, type=kind, metavar=metavar, help=help)
