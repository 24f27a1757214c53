"""Every page of every bundled model, in real Chromium at a laptop's and two projectors' sizes."""

import re

import pytest
from playwright.sync_api import expect

import sortscape
from sortscape.analysis.across_families import across_families
from sortscape.core.abilities import HasPlaces
from sortscape.core.equilibrium import overview_of
from sortscape.core.model import family_of, has_policies, offered, opening_scenario
from sortscape.report.exhibits.across_families import across_panel
from tests.support.dashboard import settle
from tests.support.visitor import (
    charts_appear,
    choose,
    click,
    download,
    enter,
    first_chart,
    go,
    photograph,
    slide,
    text,
    visit,
)

SIZES = {"projector": (1920, 1080), "old-projector": (1024, 768), "laptop": (1366, 768)}
TOPICS = "Overview", "Map", "Sorting", "Welfare", "Compensating differentials", "Inequality"
STUDIES = {
    "Compare": None,
    "Sweep": None,
    "Best policy": "Search",
    "Robustness": "Check the conclusions",
    "Across families": None,
}
FAULTS = """() => {
    const main = document.querySelector('[data-testid="stMain"]');
    const all = query => [...main.querySelectorAll(query)];
    const sticksOut = (part, whole) => {
        const [a, b] = [part, whole].map(each => each.getBoundingClientRect());
        return a.right > b.right + 2 || a.left < b.left - 2 || a.bottom > b.bottom + 4;
    };
    const covered = title => {
        const legend = title.closest('.js-plotly-plot').querySelector('.legendtext');
        return legend?.getBoundingClientRect().top < title.getBoundingClientRect().bottom - 2;
    };
    const cut = [
        ...all('.gtitle').filter(covered),
        ...all('.gtitle, .xtitle, .xtick text, .ytick text, .legendtext')
            .filter(part => sticksOut(part, part.closest('.js-plotly-plot'))),
        ...all('[data-testid="stMetric"] :is(p, div)')
            .filter(p => p.scrollWidth > p.clientWidth + 1 && p.clientWidth),
        ...all('[data-testid="stException"], [data-testid="stAlertContentError"]'),
    ];
    const faults = cut.map(part => part.textContent);
    return [...new Set(faults), ...(main.scrollWidth > main.clientWidth ? ['too wide'] : [])];
}"""


def inspect(page, name):
    """What is cut off or broken, at each size."""
    faults = [f"{name}: {word}" for word in re.findall(r"\b(?:nan|NaN|n/a|inf)\b", text(page))]
    for size, (width, height) in SIZES.items():
        page.set_viewport_size({"width": width, "height": height})
        settle(page)
        photograph(page, f"{name}, {size}")
        faults += [f"{name}, {size}: {fault}" for fault in page.evaluate(FAULTS)]
    return faults


def views(page, name):
    click(page, "link", name)
    others = page.get_by_test_id("stMain").get_by_role("radio").all_inner_texts()[1:]
    yield name
    for view in others:
        click(page, "radio", view)
        yield f"{name}, {view}"


@pytest.mark.slow
@pytest.mark.parametrize("name", sortscape.bundled_models())
def test_every_page_draws_and_nothing_is_cut_off(browser, url, name):
    model, faults = sortscape.load_model(name), []
    with visit(browser, sortscape.make_link(model, opening_scenario(model), url)) as page:
        page.set_viewport_size({"width": 1366, "height": 768})
        expected = overview_of(sortscape.solve(model, opening_scenario(model)))
        assert expected.finding in text(page)
        shown = [each for each in TOPICS if page.get_by_role("link", name=each, exact=True).count()]
        assert len(shown) == len({v.topic for v in family_of(model).views}) + bool(
            offered(model, HasPlaces)
        )
        for topic in (*shown, "Model"):
            for view in views(page, topic):
                assert topic == "Model" or page.locator(".gtitle").count()
                assert model.provenance.meaning in text(page)
                faults += inspect(page, f"{name}, {view}")
        for view in studies(page, model):
            faults += inspect(page, f"{name}, {view}")
    assert not faults, "\n".join(faults)


def studies(page, model):
    click(page, "link", "Estimate")
    yield "Estimate"
    for study, button in STUDIES.items():
        if study != "Best policy" or has_policies(model):
            go(page, "Decide", study)
            if button:
                page.get_by_role("button", name=button, exact=True).click()
            expect(page.locator(".gtitle").first).to_be_visible(timeout=900_000)
            settle(page)
            yield study
    for menu, name in ("Decide", "Choose a model"), ("Share", "Briefing"), ("Share", "Library"):
        go(page, menu, name)
        yield name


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
            assert page.locator(".gtitle").count() and not page.evaluate(FAULTS), view
        page.get_by_text("Other questions and models").click()
        expect(page.get_by_text("Why do large cities pay more")).to_be_visible()
        click(page, "button", "France, calibrated")
        expect(page.get_by_text("France: calibrated to published figures")).to_be_visible()

        go(page, "Decide", "Across families")
        charts_appear(page)
        names = "germany-directed-search", "west-germany", "canada", "france"
        trials = across_families(list(map(sortscape.load_model, names)), 0.1, sortscape.Runner())
        panel = across_panel(trials)
        assert panel.finding in text(page)
        assert first_chart(page) == pytest.approx(list(panel.charts[0].data.iloc[:, 0]), abs=1e-6)
        assert b"calibrated" in download(page, "Download")


@pytest.mark.slow
def test_careers_and_tables_become_models_on_the_estimate_page(browser, url):
    with visit(browser, f"{url}/estimate") as page:
        for family, boxes in (
            ("Wage posting", {"Pareto shape": 9.4, "Firms' mobility": 5.3}),
            ("Mobility", {"Types of workers": 2, "Types of firms": 2, "Classes of experience": 1}),
        ):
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
