"""A small model of the mobility family."""

import numpy as np

import sortscape


def _long_spells(per_year):
    """Return the periods after which a job, and a time without one, count as long."""
    if per_year == 52:
        return 100, 26
    if per_year == 1:
        return 2, 1
    return 17, 5


def small_document(seed=0, workers=3, firms=3, years=6, per_year=12, rate=0.03, **changes):
    """Return a model file whose types are well apart. `rate` is for one period."""
    rng = np.random.default_rng(seed)
    worker, firm, experience, tenure = np.indices((workers, firms, 2, 2))

    def varied(level, spread=0.4):
        return level * rng.lognormal(0, spread, (workers, firms, 1, 1)) * (1 - 0.3 * tenure)

    offer = varied(rate / firms)
    hiring = varied(3 * rate / firms)
    by_types = 4 + 0.5 * worker + 0.3 * firm + 0.03 * worker * firm
    first_job = hiring[..., 0, 0]
    long_tenure, long_nonemployment = _long_spells(per_year)
    parameters = {
        "mean_log_wage": by_types + 0.1 * experience + 0.05 * tenure,
        "new_job_spread": varied(0.15, 0.1)[..., 0],
        "stayer_spread": varied(0.12, 0.1),
        "wage_persistence": 0.5,
        "job_value": varied(1.0, 0.6) * np.exp(0.5 * firm * (worker - 0.5)),
        "offer_rate": offer,
        "layoff_rate": varied(rate / 3),
        "hiring_rate": hiring,
        "first_job": first_job / first_job.sum(axis=1, keepdims=True) / workers,
        "firm_share": np.full(firms, 1 / firms),
        "job_share": np.full(years, 1 / years),
        "class_start": [0, min(5, years // 2)],
        "periods_per_year": per_year,
        "long_tenure": long_tenure,
        "long_nonemployment": long_nonemployment,
        **changes,
    }
    return {
        "format": 1,
        "family": "mobility",
        "name": "Small",
        "provenance": {"kind": "illustrative", "source": "A test."},
        "units": {"time": "day", "currency": "EUR"},
        "parameters": {name: np.array(value).tolist() for name, value in parameters.items()},
    }


def small_model(**choices):
    """Return the model of `small_document`."""
    return sortscape.load_model(small_document(**choices))
