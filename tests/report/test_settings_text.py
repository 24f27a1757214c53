"""One amount for many firm types, worker types or places reads as one lever."""

import pytest

from sortscape import Scenario
from sortscape.core.model import levers_of, settings_of
from sortscape.report.settings_text import describe_settings


def job_subsidy(firm_types, regions, amount=500):
    return [
        {"firm_type": firm_type, "region": region, "amount": amount}
        for firm_type in firm_types
        for region in regions
    ]


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        (job_subsidy(range(1, 8), ["Poor"]), "500 € per vacancy (Poor)"),
        (job_subsidy([2], ["Poor", "Rich"]), "500 € per vacancy (firm type 2, all regions)"),
        (job_subsidy([1, 3, 4], ["Rich"]), "500 € per vacancy (firm types 1, 3 and 4, Rich)"),
        (
            job_subsidy(range(1, 7), ["Poor"]) + job_subsidy([7], ["Poor"], 900),
            "500 € per vacancy (firm types 1 to 6, Poor); 900 € per vacancy (firm type 7, Poor)",
        ),
    ],
)
def test_firm_types_with_one_amount_are_named_together(two_regions, entries, words):
    settings = settings_of(two_regions, Scenario(job_subsidy=entries))
    line = describe_settings(levers_of(two_regions), settings)
    assert line.startswith(f"Job-creation subsidy: {words}. ")


def test_worker_types_with_one_amount_are_named_together(two_regions):
    settings = dict(settings_of(two_regions, Scenario(moving_cost_change=-10)))
    settings["moving_cost_change"] = settings["moving_cost_change"].copy()
    settings["moving_cost_change"][3:] = 0
    line = describe_settings(levers_of(two_regions), settings)
    assert line.startswith("Moving costs: −10% (worker types 1 to 3). ")
