"""The manual and the docstrings are complete, and their examples run."""

import doctest
import inspect
import json
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
import yaml
from markdown import markdown

import sortscape
from docs.hooks import command_line, public_names
from docs.hooks.equations import Equations
from sortscape.cli.arguments import parser
from sortscape.core.registry import family_class, family_names
from tests.promises.observe import CONSTRUCTED, MEMBERS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
#: Each of these pages has one example in Python, which needs no file.
SELF_CONTAINED = (
    "index.md",
    "guide/appraisal.md",
    "guide/best-policy.md",
    "guide/compare.md",
    "guide/evidence.md",
    "guide/how-sure.md",
    "reference/python.md",
    *(f"models/{name}.md" for name in family_names()),
)
#: Nothing that a caller does can make these fail.
CANNOT_FAIL = {
    "bundled_models",
    "stored_models",
    "stored_scenarios",
    "to_dict",
    "cancel",
    "figures",
}


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def public_callables():
    found = {name: getattr(sortscape, name) for name in sortscape.__all__}
    for owner, members in MEMBERS.items():
        for member in members.split():
            method = getattr(found[owner], member, None)
            if inspect.isfunction(method):
                found[f"{owner}.{member}"] = method
    return found


def sections_of(docstring):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(docstring), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_the_api_reference_has_every_public_name_and_only_the_promised_methods():
    listed = set(re.findall(r"^::: sortscape\.(\w+)", public_names.reference(), re.MULTILINE))
    assert listed == set(sortscape.__all__)
    methods = {
        f"{name}.{method}"
        for name in listed
        if inspect.isclass(owner := getattr(sortscape, name))
        for method in public_names.public_methods(owner)
    }
    assert listed | methods == set(public_callables())


def test_every_argument_of_every_command_is_explained():
    assert not re.findall(r"^\| (`.*`) \|  \|$", command_line.reference(), re.MULTILINE)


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
    tutorial = DOCS / "guide" / "tutorial.md"
    Path("subsidy.toml").write_text(blocks_of(tutorial, "toml")[0], encoding="utf-8")
    names = {}
    exec("\n".join(blocks_of(tutorial, "python")), names)
    assert names["result"].diagnostics.stable
    assert not sortscape.solve(sortscape.load_model("cheaper-moves.json")).diagnostics.warnings


@pytest.mark.parametrize("name", SELF_CONTAINED)
def test_a_page_s_python_runs(name):
    (example,) = blocks_of(DOCS / name, "python")
    exec(example, {})


def test_the_appraisal_guide_quotes_its_scenario_s_figures(tmp_path):
    guide = DOCS / "guide" / "appraisal.md"
    (tmp_path / "policy.toml").write_text(blocks_of(guide, "toml")[0], encoding="utf-8")
    policy = sortscape.load_scenario(tmp_path / "policy.toml")
    appraisal = sortscape.appraise(sortscape.load_model("west-germany-v2"), policy)
    amounts = appraisal.table("amounts").set_index("measure")["value"]
    text = guide.read_text(encoding="utf-8")
    assert f"{round(amounts['local_jobs'], -3):,.0f} in the long run" in text
    assert f"{amounts['share_losing']:.0%} lose" in text
    assert f"−{-amounts['net_benefit'] / 1e9:.1f} billion €" in text


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_a_page_s_commands_are_understood(page):
    lines = "".join(blocks_of(page, "sh")).replace("\\\n", " ").splitlines()
    for line in lines:
        if command := re.match(r"sortscape ([a-z][^|>&]*)", line):
            words = shlex.split(command[1], comments=True)
            parser(words[0]).parse_args(words)


def test_the_readme_s_links_lead_somewhere():
    """The site's build checks those of all other pages."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for path in re.findall(r"\]\((?!https?:)([^)# ]+)", readme):
        assert (ROOT / path).exists(), path


@pytest.mark.parametrize(
    ("text", "equations"),
    [
        (r"The share $\beta_k$ of $y_{km}$.", 2),
        ("It is $$a_1 * b_2 * c \\tag{JL1}$$", 1),
        ("It costs 19,000 $ in Germany, and 6,300 $ in the UK.", 0),
        ("From $5 to $10, or $5-$10, in US$ or ($), and $/day or ($).", 0),
        ("Set `$HOME` and `$PATH$`.", 0),
        ("It pays 5 $ a day to type $k$.", 1),
    ],
)
def test_latex_becomes_mathml_and_dollars_stay(text, equations):
    page = markdown(text, extensions=[Equations()])
    assert page.count("<math") == equations
    assert "<em>" not in page
    if not equations:
        assert page.count("$") == text.count("$")


def test_the_notebooks_are_stored_without_outputs():
    """The site's build runs them."""
    paths = list((DOCS / "notebooks").glob("*.ipynb"))
    assert paths
    for path in paths:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        assert not any(cell.get("outputs") for cell in cells), path


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == sortscape.__version__
    assert len(citation["references"]) == len(family_names())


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
