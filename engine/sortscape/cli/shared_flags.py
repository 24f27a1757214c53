"""The flags that several commands share. Each function adds its own to a command."""

from argparse import ArgumentParser

EXPORT_FORMATS = ".html, .pdf, .xlsx, .csv (the first table) or .zip (each chart's data)"


def model(command: ArgumentParser) -> None:
    command.add_argument(
        "model", metavar="MODEL", help="a name that `sortscape models` lists, or a model file"
    )


def scenario(command: ArgumentParser) -> None:
    command.add_argument(
        "--scenario", metavar="FILE", help="a scenario's TOML file, or a stored scenario's name"
    )


def scenarios(command: ArgumentParser) -> None:
    command.add_argument(
        "--scenario",
        metavar="FILE",
        nargs="+",
        action="extend",
        required=True,
        help="up to four scenario files",
    )
    command.add_argument(
        "--yearly-budget",
        type=float,
        metavar="AMOUNT",
        help="scale each scenario's subsidies to this cost a year, such as 2e9",
    )


def ranges(command: ArgumentParser, flag: str, help: str, required: bool = False) -> None:
    command.add_argument(
        flag,
        nargs=3,
        action="append",
        metavar=("NAME", "LOW", "HIGH"),
        required=required,
        help=help,
    )


def json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print one JSON object")


def result(command: ArgumentParser) -> None:
    json(command)
    command.add_argument("-o", "--output", metavar="OUT", help=f"also write {EXPORT_FORMATS}")


def no_ranges(command: ArgumentParser) -> None:
    command.add_argument(
        "--no-ranges",
        dest="ranges",
        action="store_false",
        help="leave out the headline figures' ranges, which take from seconds to minutes",
    )


def new_model(command: ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help="the model file to write: .json, .xlsx, .npz or .mat",
    )


def scheduler(command: ArgumentParser) -> None:
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def seed(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, metavar="S", help="the random seed; default: 0")


def data_folder(command: ArgumentParser) -> None:
    command.add_argument(
        "--data-dir", metavar="FOLDER", help="the folder of stored models and scenarios"
    )


def text_format(command: ArgumentParser) -> None:
    command.add_argument("--decimal", metavar="MARK", help="the decimal mark: a point or a comma")
    command.add_argument("--encoding", help="a CSV file's encoding, such as cp1250")


def lever_study(command: ArgumentParser) -> None:
    model(command)
    ranges(
        command,
        "--lever",
        "a lever and its range: subsidy.Poor 0 10; repeat for more",
        required=True,
    )
    scenario(command)
    result(command)
    scheduler(command)
    data_folder(command)


def spells(command: ArgumentParser) -> None:
    command.add_argument(
        "spells",
        metavar="SPELLS",
        nargs="+",
        help="CSV, Parquet, Stata, SAS, SPSS or Excel, also as .gz or .zip; several are one table",
    )
    command.add_argument(
        "--column",
        metavar="ROLE=NAME",
        action="append",
        help="such as worker=persnr; repeat for more. Roles: worker, firm, location, start, end, "
        "year, period, start_period, end_period, wage, log_wage, birth_year, age, weight, hours, "
        "days; gender, education, sector, industry",
    )
    command.add_argument(
        "--control",
        dest="controls",
        metavar="NAME",
        action="append",
        help="a column that akm controls for; i.NAME for numbered categories; repeat for more",
    )
    command.add_argument("--sheet", metavar="NAME", help="of a workbook, or all; default: fullest")
    command.add_argument(
        "--wage-kind",
        choices=["rate", "total"],
        help="a total is divided by its row's days; default: as the data shows",
    )
    command.add_argument(
        "--locations", metavar="FILE", help="a table of the firms' locations, or by location"
    )
    command.add_argument(
        "--date-format",
        metavar="FORMAT",
        help="day-first, month-first, stata, sas, spss, excel, unix, years, half-years, "
        "quarters, months, weeks",
    )
    text_format(command)
    command.add_argument("--export", metavar="FOLDER", help="write all tables, with individuals")
    command.add_argument(
        "--export-format",
        choices=["csv", "parquet", "dta"],
        default="csv",
        help="the format of those tables; default: csv",
    )
    seed(command)
    json(command)
    scheduler(command)
