"""The stretch of time that the data covers, and the waves of a panel."""

import pandas as pd
import pytest

import sortscape
from sortscape.estimation.data.preparation import prepare
from tests.support.panels import random_panel


def days_at_work(spells, **options):
    timeline = prepare(sortscape.Spells(spells, **options), for_model=True).timeline
    return (timeline.end - timeline.start).sum()


def test_time_outside_the_data_s_window_does_not_count(west_germany):
    spells = sortscape.simulate(west_germany, 2000).query("end >= '2009-01-01'")
    clipped = spells.assign(start=spells["start"].clip(lower=pd.Timestamp("2009-01-01")))
    expected = pytest.approx(((clipped["end"] - clipped["start"]).dt.days + 1).sum(), rel=2e-3)
    going_on = spells["end"] == "2018-12-31"
    coded = spells["end"].mask(going_on, "2099-12-31")
    blank = spells["end"].mask(going_on, None)
    blank.iloc[-1] = pd.Timestamp("2081-05-05")
    for ends in (spells["end"], coded, blank):
        assert days_at_work(spells.assign(end=ends)) == expected


def test_a_mistyped_year_is_no_wave_and_months_are_no_years():
    panel = random_panel()
    stray = prepare(panel.assign(year=panel["year"].mask(panel.index == 3, 2081)), for_model=True)
    assert stray.dropped == {"outside the years that the data covers": 1}
    assert stray.timeline.years == (2000, 2003)

    months = panel.assign(year=panel["year"] - 2000)
    assert "taken to be years" in prepare(months, for_model=True).warnings[0]
    assert days_at_work(months, date_format="months") == 120 * (31 + 29 + 31 + 30)
    midmonths = [f"1960-0{month + 1}-15" for month in months["year"]]
    assert days_at_work(months.assign(year=midmonths)) == 120 * 121


def test_years_in_which_nobody_is_seen_are_no_gap():
    panel = random_panel()
    panel["year"] = panel["year"].replace({2002: 2005, 2003: 2007})
    timeline = prepare(panel, for_model=True).timeline
    assert (timeline.start[1:4] == timeline.end[:3]).all()
    assert timeline.wave
    assert timeline.years == (2000, 2008)
