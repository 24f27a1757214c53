"""The tables of markets that the estimator refuses."""

import pytest

import sortscape
from sortscape import InputError
from tests.support.markets import markets


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.iloc[1:], "0 rows for 'First' in 'A'"),
        (lambda table: table.replace({"location": {"A": "Z"}}), "has no region 'Z'"),
        (lambda table: table.assign(arrival_rate=0), "zero in every region"),
        (lambda table: table.assign(unemployment_rate=5.5), "unemployment_rate"),
    ],
)
def test_a_faulty_table_is_refused_with_a_remedy(spoil, message):
    model = markets()
    table = sortscape.simulate(model, 1000)
    with pytest.raises(InputError, match=message):
        sortscape.estimate(spoil(table), family="directed-search", like=model)
