"""The command line. Bad input exits with 2 and a failed solve with 3."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence

import sortscape
from sortscape.models.family import identify, plain
from sortscape.numerics.jit import announcing_compilation
from sortscape.report import text


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (
        arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")
    ):
        arguments.insert(0, "serve")
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks some of our signs
        sys.stdout.reconfigure(errors="replace")
    try:
        with announcing_compilation(lambda: _say("Compiling the engine. This happens only once.")):
            options.run(options)
        sys.stdout.flush()
    except sortscape.SortscapeError as error:
        _say(f"sortscape: {error}")
        return 2 if isinstance(error, sortscape.InputError) else 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sortscape",
        description="Regional policy in models where workers and firms sort across places.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sortscape {sortscape.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    serve = command("serve", _serve, "start the dashboard on this computer (the default)")
    serve.add_argument("--port", type=int, help="default: the first free one from 8501")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    models = command("models", _models, "list the bundled models")
    solve = command("solve", _solve, "solve a model's baseline and a scenario")
    fit = command("fit", _fit, "show a model's targets beside what it produces")
    for each in (solve, fit):
        each.add_argument("model", metavar="MODEL", help="a bundled model's name, or a model file")
    solve.add_argument("--scenario", metavar="FILE", help="a scenario file")
    for each in (models, solve, fit):
        each.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _print_json(content: object) -> None:
    print(json.dumps(plain(content), allow_nan=False))


def _serve(options: argparse.Namespace) -> None:
    from sortscape.server import serve  # the other commands should not wait for Streamlit

    serve(options.port, open_browser=not options.no_browser)


def _models(options: argparse.Namespace) -> None:
    models = {name: sortscape.load_model(name) for name in sortscape.bundled_models()}
    if options.json:
        _print_json({"models": [{"id": name} | identify(model) for name, model in models.items()]})
        return
    width = max(map(len, models), default=0)
    for name, model in models.items():
        print(f"{name:{width}}  {model.family}  {model.provenance.kind}  {model.name}")


def _solve(options: argparse.Namespace) -> None:
    model = sortscape.load_model(options.model)
    scenario = None if options.scenario is None else sortscape.load_scenario(options.scenario)
    equilibrium = sortscape.solve(model, scenario)
    if options.json:
        _print_json(equilibrium.to_dict())
    else:
        print(text.solution_text(equilibrium))


def _fit(options: argparse.Namespace) -> None:
    model = sortscape.load_model(options.model)
    if options.json:
        _print_json({"model": identify(model), "moments": sortscape.fit(model).to_dict("records")})
        return
    table = text.readable_fit(model)
    print(text.provenance_line(model), model.provenance.source, text.fit_sentence(table), sep="\n")
    if not table.empty:
        width = table["Moment"].str.len().max()
        print("\n" + table.to_string(index=False, formatters={"Moment": lambda s: s.ljust(width)}))
