"""Ends the API reference with every public name, which mkdocstrings fills in from its docstring."""

import inspect
import json

from mkdocs.structure.pages import Page

import sortscape

#: The page lists the names in this order. Any name that is missing here comes last.
_TOPICS = {
    "Models and scenarios": "load_model bundled_models Model save_model Scenario load_scenario "
    "save_scenario",
    "One policy": "solve Equilibrium appraise path marginal_effects",
    "Studies": "compare sweep optimize ranges robustness across_families Study Runner",
    "Judging a model": "fit evidence critical_elasticity decompose_change",
    "Your places": "regions split_region",
    "Your data": "Spells simulate akm Findings estimate Estimate",
    "Sharing": "brief export make_link open_link publish stored_models stored_scenarios",
    "Errors": "SortscapeError InputError SolveError NoEquilibriumError CancelledError",
}


def public_methods(owner: type) -> list[str]:
    """Return the methods that users may call. Only those have an example in their docstring."""
    methods = inspect.getmembers(owner, inspect.isfunction)
    return [name for name, method in methods if "Examples\n" in (method.__doc__ or "")]


def reference() -> str:
    topics = {heading: names.split() for heading, names in _TOPICS.items()}
    placed = {name for names in topics.values() for name in names}
    if others := [name for name in sortscape.__all__ if name not in placed]:
        topics["Others"] = others
    rows = ["| Topic | Names |", "| --- | --- |"]
    blocks = []
    for heading, names in topics.items():
        links = ", ".join(f"[`{name}`](#sortscape.{name})" for name in names)
        rows.append(f"| {heading} | {links} |")
        blocks += [f"## {heading}", *(_entry(name) for name in names)]
    return "\n\n".join(["\n".join(rows), *blocks])


def _entry(name: str) -> str:
    public = getattr(sortscape, name)
    options: dict[str, object] = {}
    if inspect.isclass(public):
        options["members"] = public_methods(public)
        options["inherited_members"] = options["members"]
        # Users get the other classes from functions, so their constructors are internal.
        options["merge_init_into_class"] = "Parameters\n" in (public.__doc__ or "")
    return f"::: sortscape.{name}\n    options: {json.dumps(options)}"


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri == "reference/api.md":
        return f"{markdown}\n\n{reference()}"
    return markdown
