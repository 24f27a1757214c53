"""The manual and the docstrings are complete, and their examples run."""

import doctest
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import sortscape
from sortscape.core.registry import family_class, family_names
from tests.promises.observe import CONSTRUCTED, MEMBERS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
#: Nothing that a caller does can make these fail.
CANNOT_FAIL = {"bundled_models", "stored_models", "stored_scenarios", "to_dict", "cancel"}


def read_page(name):
    (path,) = (page for page in PAGES if page.name == name)
    return path.read_text(encoding="utf-8")


def public_callables():
    found = {name: getattr(sortscape, name) for name in sortscape.__all__}
    for owner, members in MEMBERS.items():
        for member in members.split():
            method = vars(found[owner]).get(member)
            if inspect.isfunction(method):
                found[f"{owner}.{member}"] = method
    return found


def sections_of(docstring):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(docstring), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_the_reference_lists_every_public_name():
    reference = read_page("python.md")
    assert not [name for name in sortscape.__all__ if f"`{name}" not in reference]


@pytest.mark.parametrize("name", public_callables())
def test_a_docstring_gives_arguments_results_and_errors(name):
    public = public_callables()[name]
    sections = sections_of(public.__doc__)
    if inspect.isfunction(public) or name in CONSTRUCTED:
        signature = inspect.signature(public)
        headings = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), re.MULTILINE)
        documented = re.findall(r"\w+", " ".join(headings))
        arguments = {argument for argument in signature.parameters if not argument.startswith("_")}
        assert set(documented) == arguments - {"self"}
    if inspect.isfunction(public):
        assert "Returns" in sections or signature.return_annotation is None
        assert "Raises" in sections or public.__name__ in CANNOT_FAIL


@pytest.mark.parametrize("name", public_callables())
def test_a_docstring_s_example_runs(name, tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    docstring = public_callables()[name].__doc__
    examples = doctest.DocTestParser().get_doctest(
        docstring, {"sortscape": sortscape}, name, filename=None, lineno=0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted
    assert not outcome.failed


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial = read_page("tutorial.md")
    scenario = re.search(r"```toml\n(.*?)```", tutorial, re.DOTALL)[1]
    Path("subsidy.toml").write_text(scenario, encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", tutorial, re.DOTALL)), names)
    assert names["result"].diagnostics.stable
    assert not sortscape.solve(sortscape.load_model("cheaper-moves.json")).diagnostics.warnings


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^) ]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


@pytest.mark.parametrize("name", family_names())
def test_each_equation_has_a_number_and_names_its_code(name):
    family = family_class(name)
    package = family.__module__.rpartition(".")[0]
    _, *parts = family.about.equations.split("$$")
    numbers = []
    for equation, following in zip(parts[::2], parts[1::2], strict=True):
        (number,) = re.findall(r"\\tag\{(\w+)\}", equation)
        numbers.append(int(re.sub(r"\D", "", number)))
        paragraph = following.strip().partition("\n\n")[0]
        assert paragraph.startswith("Code: "), number
        functions = re.findall(r"`([\w.]+)`", paragraph)
        assert functions, number
        for function in functions:
            assert pkgutil.resolve_name(f"{package}.{function}")
    assert numbers == list(range(1, len(numbers) + 1))
    assert numbers
