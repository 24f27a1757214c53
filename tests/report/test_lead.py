"""The first sentences of every summary."""

import math
import re

import pytest

import sortscape
from sortscape import Scenario
from sortscape.analysis.appraisal import appraise_long_run, with_path
from sortscape.presentation.wording import rough_count, roughly
from sortscape.report.exhibits.lead import lead_exhibit, paragraphs


def long_run_of(model, **levers):
    return appraise_long_run(sortscape.solve(model, Scenario(**levers)))


def lead_of(model, **levers):
    return lead_exhibit(with_path(long_run_of(model, **levers), math.inf))


def test_it_gives_cost_jobs_people_and_total_in_that_order(west_germany):
    finding = lead_of(west_germany, subsidy={"Poor": 5}, workforce=34e6).finding
    expected = [
        "The policy costs 22 billion € a year in the long run, draws 2.2 million jobs to Poor "
        "regions, and leaves society 130 billion € worse off in present value.",
        "rise by 570,000 after 5 years, 990,000 after 10 years and 2.2 million in the long run",
        "jobs only move",
        "Of people alive today, 27% gain and 73% lose.",
        "society loses 3,800 € a head in present value",
    ]
    positions = [finding.index(words) for words in expected]
    assert positions == sorted(positions)


def test_a_tax_takes_jobs_and_a_pure_transfer_breaks_even(west_germany):
    first, *_ = paragraphs(lead_of(west_germany, subsidy={"Poor": 1, "Rich": 1}).finding)
    assert first.endswith("in the long run, and leaves society about as well off as before.")
    taxed = lead_of(west_germany, subsidy={"Poor": -1}, financing="everyone").finding
    assert re.search(r"takes [\d,]+ jobs from Poor regions", paragraphs(taxed)[0])


def test_a_name_with_a_full_stop_does_not_end_the_first_sentence():
    finding = "It draws 5 jobs to St. Louis. Jobs in St. Louis rise. Of workers, 5% gain."
    assert paragraphs(finding)[0] == "It draws 5 jobs to St. Louis."


def test_before_the_path_is_known_it_says_nothing_of_people(west_germany):
    lead = lead_exhibit(long_run_of(west_germany, subsidy={"Poor": 5}))
    assert "in the long run" in lead.finding
    assert "people" not in lead.finding.lower()
    assert [headline.value for headline in lead.headlines[2:]] == ["…", "…"]


def test_a_temporary_policy_claims_no_long_run(west_germany):
    finding = lead_of(west_germany, subsidy={"Poor": 2}, lasts=7).finding
    assert "after 7 years" in finding
    assert "long run" not in finding


def test_a_slump_s_trough_is_named_though_it_passes_before_the_fifth_year():
    model = sortscape.load_model("germany-directed-search")
    slump = next(preset for preset in model.presets if "shock" in preset.levers)
    finding = lead_of(model, **slump.levers).finding
    assert "after 2 years" in finding
    assert "other places" not in finding


def test_the_cost_of_homes_names_its_assumption(west_germany):
    finding = lead_of(west_germany, new_homes={"Poor": 2}, home_cost=120).finding
    assert "if each new home costs 120% of today's rent" in finding


def test_an_assumption_alone_is_explained(west_germany):
    assert "No policy is set" in lead_of(west_germany, housing_elasticity=3).finding


def test_totals_name_a_workforce_that_is_only_a_placeholder(two_regions):
    assert lead_of(two_regions, subsidy={"Poor": 1}).finding.startswith("For a workforce of one")
    assert lead_of(two_regions, subsidy={"Poor": 1}, workforce=2e6).finding.startswith("The policy")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (0, "0"),
        (0.0654, "0.065"),
        (-41_499, "41,000"),
        (999_999, "1.0 million"),
        (2e9, "2.0 billion"),
    ],
)
def test_sizes_have_two_significant_digits(value, words):
    assert roughly(value) == words


def test_people_are_never_counted_in_fractions():
    assert [rough_count(count, signed=True) for count in (0.3, -2.6, 1234)] == ["0", "−3", "+1,200"]
