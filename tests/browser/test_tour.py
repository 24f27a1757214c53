"""Every page of every current model, in real Chromium at a laptop's and two projectors' sizes.

A replaced model has every view at one size. Its successor covers its family's layouts and studies.
"""

import re
from itertools import chain

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape.analysis.across_families import one_of_each_family, spend_in_each
from sortscape.core.abilities import HasPath, HasPlaces
from sortscape.core.equilibrium import overview_of
from sortscape.core.model import family_of, has_policies, offered, opening_scenario
from sortscape.core.record import replacements
from sortscape.dashboard.comparisons import has_instruments
from sortscape.report.exhibits.across_families import across_exhibit
from sortscape.report.exhibits.summary import full_appraisal, summary_exhibit
from tests.support.dashboard import settle
from tests.support.visitor import (
    LAPTOP,
    MENUS,
    charts_appear,
    choose,
    click,
    download,
    enter,
    first_chart,
    go,
    link_to,
    photograph,
    resize,
    slide,
    text,
    views,
    visit,
)

BUNDLED = {name: sortscape.load_model(name) for name in sortscape.bundled_models()}
REPLACED = sorted(replacements(BUNDLED))
LARGEST = "us-metros"
#: A best policy takes hundreds of solves, so that among many places is sought in a smaller model.
SEARCHED_IN_ITS_PLACE = "german-cities"
#: The longest tour comes first, so that no process is left alone with it at the end.
CURRENT = sorted(BUNDLED.keys() - REPLACED, key=lambda name: (name != LARGEST, name))
#: The bar has no room for all its links at the middle one, so no view is left at that.
SIZES = {"laptop": LAPTOP, "old-projector": (1024, 768), "projector": (1920, 1080)}
TOPICS = (
    "Overview",
    "Over time",
    "Map",
    "Sorting",
    "Welfare",
    "Compensating differentials",
    "Inequality",
)
#: The button that starts each study, if it needs one.
STUDIES = {
    "Compare": None,
    "Sweep": None,
    "Best policy": "Search",
    "Robustness": "Check the conclusions",
    "Across families": None,
}
#: KaTeX marks a formula that it cannot parse, but only paints an unknown command red.
KATEX_ERRORS = '.katex-error, .katex [mathcolor="#cc0000"]'
#: It returns the text of whatever is cut off, covered or an error.
FAULTS = """() => {
    const main = document.querySelector('[data-testid="stMain"]');
    const all = query => [...main.querySelectorAll(query)];
    const sticksOut = (part, whole) => {
        const [a, b] = [part, whole].map(each => each.getBoundingClientRect());
        return a.right > b.right + 2 || a.left < b.left - 2 || a.bottom > b.bottom + 4;
    };
    const covered = title => {
        const legend = title.closest('.chart').querySelector('.legendtext');
        if (!legend) return false;
        const [a, b] = [legend, title].map(each => each.getBoundingClientRect());
        return a.top < b.bottom - 2 && a.left < b.right + 20;  // a map has both in one row
    };
    const cut = [
        ...all('.gtitle').filter(covered),
        ...all('.gtitle, .xtitle, .xtick text, .ytick text, .legendtext')
            .filter(part => sticksOut(part, part.closest('.chart'))),
        ...all('.headline p')
            .filter(p => p.scrollWidth > p.clientWidth + 1 && p.clientWidth),
        ...all('[data-testid="stException"], [data-testid="stAlertContentError"]'),
    ];
    const faults = cut.map(part => part.textContent);
    return [...new Set(faults), ...(main.scrollWidth > main.clientWidth ? ['too wide'] : [])];
}"""


def faults_of(page, name, sizes):
    """Return what is cut off or broken at each size, starting with the one that is drawn."""
    faults = [f"{name}: {word}" for word in re.findall(r"\b(?:nan|NaN|n/a|inf)\b", text(page))]
    if page.viewport_size["width"] != SIZES[sizes[0]][0]:
        sizes = sizes[::-1]
    for size in sizes:
        resize(page, *SIZES[size])
        photograph(page, f"{name}, {size}")
        faults += [f"{name}, {size}: {fault}" for fault in page.evaluate(FAULTS)]
    return faults


def assert_equations_render(page, model):
    main = page.get_by_test_id("stMain")
    expect(main.locator(".katex").first).to_be_visible()  # KaTeX loads only when it is needed
    assert main.locator(KATEX_ERRORS).all_text_contents() == []
    displayed = family_of(model).about.equations.count("$$") // 2
    assert main.locator(".katex-display").count() == displayed


def topics_on_offer(page, model):
    topics = [name for name in TOPICS if page.get_by_role("link", name=name, exact=True).count()]
    page.get_by_role("button", name="Explore").click()
    expect(page.get_by_role("menuitem", name="Sweep")).to_be_visible()
    topics += [name for name in TOPICS if page.get_by_role("menuitem", name=name).count()]
    page.keyboard.press("Escape")
    expected = {view.topic for view in family_of(model).views}
    if offered(model, HasPlaces):
        expected.add("map")
    if offered(model, HasPath):
        expected.add("over_time")
    assert len(topics) == len(expected)
    return topics


def run_study(page, model, study):
    """Open the page of a study, run it, and yield the name of each of its views."""
    go(page, study)
    if button := STUDIES[study]:
        page.get_by_role("button", name=button, exact=True).click()
    error = page.get_by_test_id("stAlertContentError")
    expect(page.locator(".gtitle").or_(error).first).to_be_visible(timeout=900_000)
    settle(page)
    assert error.all_inner_texts() == [], study
    yield study
    if study == "Compare" and has_instruments(model):
        click(page, "radio", "Instruments at equal cost")
        yield "Compare, instruments"


def other_pages(page, model):
    """Open every page that has no views, run its study if it has one, and yield its name."""
    for study in STUDIES:
        has_search = has_policies(model) and model is not BUNDLED[LARGEST]
        if study != "Best policy" or has_search:
            yield from run_study(page, model, study)
    for name in (*MENUS["Your data"], "Choose a model", "Briefing", "Library"):
        go(page, name)
        expect(page.get_by_role("progressbar")).to_have_count(0, timeout=900_000)
        yield name


def every_view(page, model):
    """Check the opening page against the engine, then open every view and yield its name."""
    result = sortscape.solve(model, opening_scenario(model))
    finding = summary_exhibit(result, full_appraisal(result)).finding
    settle(page)  # the server has been working meanwhile
    assert finding in " ".join(text(page).split())
    for topic in (*topics_on_offer(page, model), "About this model"):
        for view in views(page, topic):
            assert topic == "About this model" or page.locator(".gtitle").count()
            assert model.provenance.meaning in text(page)
            yield view
    click(page, "radio", "Equations")
    assert_equations_render(page, model)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CURRENT, *REPLACED])
def test_every_page_draws_and_nothing_is_cut_off(browser, url, name):
    model = BUNDLED[name]
    faults = []
    with visit(browser, link_to(model, url), wait=None, size=LAPTOP) as page:
        stops = every_view(page, model)
        sizes = ["laptop"]
        if name == SEARCHED_IN_ITS_PLACE:
            stops = chain(stops, run_study(page, model, "Best policy"))
        if name in CURRENT:
            stops = chain(stops, other_pages(page, model))
            sizes = list(SIZES)
        for stop in stops:
            faults += faults_of(page, f"{name}, {stop}", sizes)
    assert not faults, "\n".join(faults)


def test_a_question_leads_to_a_model_and_hidden_pages_give_way(browser, url):
    model = sortscape.load_model("denmark")
    with visit(browser, f"{url}/welfare") as page:
        choose(page, "Model", model.name)
        expect(page.get_by_role("heading", level=1)).to_have_text("What the change does")
        assert not page.get_by_role("dialog").count()
        slide(page, "Fade layoff differences", "End")
        scenario = sortscape.Scenario(preference_fade=100, layoff_fade=100)
        assert overview_of(sortscape.solve(model, scenario)).finding in text(page)
        for view in views(page, "Sorting"):
            assert page.locator(".gtitle").count(), view
            assert not page.evaluate(FAULTS), view
        go(page, "Choose a model")
        expect(page.get_by_text("Why do large cities pay more")).to_be_visible()
        click(page, "button", "France, revised, calibrated")
        expect(page.get_by_text("France, revised: calibrated to published figures")).to_be_visible()

        go(page, "Across families")
        charts_appear(page)
        models = one_of_each_family(BUNDLED, [BUNDLED["france-v2"]])
        exhibit = across_exhibit(spend_in_each(models, 0.1, sortscape.Runner()))
        assert exhibit.finding in text(page)
        expected = list(exhibit.charts[0].data.iloc[:, 0])
        assert first_chart(page) == pytest.approx(expected, abs=1e-6)
        assert b"calibrated" in download(page, "Download")


@pytest.mark.slow
def test_careers_and_tables_become_models_on_the_estimate_page(browser, url):
    boxes_by_family = {
        "Wage posting": {"Pareto shape": 9.4, "Firms' mobility": 5.3},
        "Mobility": {"Types of workers": 2, "Types of firms": 2, "Classes of experience": 1},
    }
    with visit(browser, f"{url}/estimate") as page:
        for family, boxes in boxes_by_family.items():
            click(page, "radio", family)
            click(page, "button", "Use sample data")
            for label, value in boxes.items():
                enter(page, label, value)
            photograph(page, f"estimate {family}")
            click(page, "button", "Estimate")
            charts_appear(page)
            page.locator(".gtitle").last.scroll_into_view_if_needed()
            photograph(page, f"estimate {family}, result")
        assert "for 20,000 workers" in text(page)
        click(page, "button", "Open in the dashboard")
        expect(page.get_by_text("Over a career, wage sorting")).to_be_visible()
        assert "not evidence about any place" in text(page)
