"""The commands that print results."""

import argparse
import json
import sys

import sortscape
from sortscape.models.family import identify, plain
from sortscape.numerics.jit import announcing_compilation
from sortscape.report import text


def run(options: argparse.Namespace) -> None:
    def announce() -> None:
        print("Compiling the engine. This happens only once.", file=sys.stderr, flush=True)

    with announcing_compilation(announce):
        {"models": _models, "solve": _solve, "fit": _fit}[options.command](options)


def _print_json(content: object) -> None:
    print(json.dumps(plain(content), allow_nan=False))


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
