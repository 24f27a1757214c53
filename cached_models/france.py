"""Builds france: `python -m cached_models.france`."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

import sortscape
from sortscape.core.header import stated_origins
from sortscape.families.wage_posting.parameters import PARAMETER_NAMES, Parameters, Start
from sortscape.families.wage_posting.refit import file_fields
from sortscape.families.wage_posting.solver.inversion import invert
from sortscape.files.resources import MODEL_FOLDER
from sortscape.numerics.arrays import Array, shares_of

#: Table C.3: a cluster's largest zone, its number of zones, their mean size, and the hourly wage.
CLUSTERS = {
    "La Roche-sur-Yon": (100, 8_518, 16.61),
    "Vannes": (53, 15_924, 17.34),
    "Metz": (41, 21_214, 18.04),
    "Tours": (29, 28_976, 18.54),
    "Rouen": (24, 36_931, 19.44),
    "Bordeaux": (13, 62_581, 19.37),
    "Toulouse": (19, 50_164, 20.33),
    "Roissy": (8, 101_150, 21.43),
    "Lyon": (8, 91_755, 22.39),
    "Paris": (2, 924_781, 27.63),
}
ZONES, SIZE, RAW_WAGE = np.array(list(CLUSTERS.values())).T
PEOPLE = shares_of(ZONES * SIZE)
PUBLISHED: dict[str, Any] = {
    "discount_rate": 0.005, "exit_rate": 0.008, "separation_rate": 0.021, "search_advantage": 1.009,
    "benefit": 0.675, "vacancy_curvature": 2.31, "matching_efficiency": 0.343,
    "matching_elasticity": 0.199, "firm_mobility": 5.266, "worker_mobility": 5.075,
    "migration_cost": 0.225, "housing_share": 0.2, "entry_cost": 1.399, "pareto_shape": 9.438,
    "agglomeration": 0.008,
}  # fmt: skip
#: β and L, of homes and of premises.
HOMES, PREMISES = (0.896, 105.2), (0.816, 0.222)
FIRMS, PREMIUM, REPLACEMENT, HOURS = 0.116, 1.12, 0.6, 455
#: Appendix F.3: five skills up to 1.9, and the variance of cities' mean log skill.
SKILLS, SKILL_VARIANCE = np.linspace(1, 1.9, 5), 0.011

#: Value and tolerance.
MOMENTS = {
    "job_finding_rate": (0.21, 0.01),
    "job_switching_rate": (0.04, 0.002),
    "replacement_rate": (0.6, 0.01),
    "employer_size": (7.5, 0.2),
    "firms_per_resident": (FIRMS, 0.001),
    "wage_premium": (PREMIUM, 0.005),
    "migration_rate": (0.454, 0.02),
}
HELD_OUT = {
    "rent_ratio": 22.25 / 8.41,
    "indexed.transfers": 0.0017,
    "indexed.output": 0.0069,
    "indexed.tfp": 0.0078,
    "indexed.mean_wage": 0.0075,
    "indexed.consumer_surplus": 0.0166,
    "indexed.employment_rate": -0.0006,
    "indexed.best_paid": 0.022,
    "indexed.third_lowest": -0.007,
}
OURS = {
    "log_amenity": ("fitted", "To the clusters' employment in Table C.3."),
    "log_productivity": ("fitted", "To job premia that follow Table C.3's wages, 12% apart."),
    "location_cost": (
        "fitted",
        "So that larger zones have larger firms, but no better fundamentals.",
    ),
    "wage_unit": ("assumed", "Gives Table C.3's mean hourly wage, at 455 hours a quarter."),
    "productivity_points": ("assumed", "A numerical choice."),
    "skill_share": ("fitted", "To the variance between cities in appendix F.3."),
}
NOTES = (
    "Each region is a cluster of commuting zones with similar wages, named after its largest. Its "
    "figures are not that city's. A cluster counts as one birthplace.",
    "Wages are job premia: what firms pay for the same skill. The paper has Paris 12% above Le "
    "Mans, which we take to lie in cluster 3.",
)
FIT_NOTES = (
    "The effects of indexed benefits are no targets of the calibration. One counts as close "
    "within a quarter of the published figure.",
    "Migration: with the published κ and χ, equation (39) has more people leave their cluster than "
    "the paper reports. So gains differ less by birthplace than in the paper.",
    "Rents: the published supply curve makes them rise with income less than Table C.3's do, which "
    "also reflect skills.",
    "Indexed benefits: every effect has the paper's sign, and those on output and wages are about "
    "two thirds as large. The gain in consumer surplus is far smaller, and we do not know why. The "
    "paper does not give the level at which benefits are indexed; ours keeps their mean.",
)


def skills() -> dict[str, Any]:
    """Higher skills lean towards the clusters whose raw wages are high."""
    logs, lean = np.log(SKILLS), np.log(RAW_WAGE) - PEOPLE @ np.log(RAW_WAGE)

    def mix(tilt: float) -> Array:
        return shares_of(np.exp(tilt * np.outer(lean, logs)))

    shares = mix(
        brentq(lambda t: np.cov(mix(t) @ logs, aweights=PEOPLE, ddof=0) - SKILL_VARIANCE, 0, 50)
    )
    return {"skill": SKILLS / (PEOPLE @ shares @ SKILLS), "skill_share": shares}


def document() -> dict[str, Any]:
    wage = RAW_WAGE ** (np.log(PREMIUM) / np.log(RAW_WAGE[-1] / RAW_WAGE[2]))
    wage *= PEOPLE @ (PUBLISHED["benefit"] / wage) / REPLACEMENT
    (homes, log_homes), (premises, log_premises) = (
        (beta / (1 - beta), np.log(ZONES * level) + beta / (1 - beta) * np.log(beta))
        for beta, level in (HOMES, PREMISES)
    )
    p = Parameters(
        **PUBLISHED, **skills(), log_amenity=0 * wage,
        housing_elasticity=round(homes, 2) + 0 * wage,
        log_housing_supply=log_homes, log_commercial_supply=log_premises,
        commercial_elasticity=premises,
        location_cost=0 * wage, log_productivity=0 * wage, productivity_points=40,
        wage_unit=round(HOURS * (PEOPLE @ RAW_WAGE) / (PEOPLE @ wage), -1),
    )  # fmt: skip

    def aim(gradient: float) -> Start:
        return Start(PEOPLE, FIRMS * shares_of(PEOPLE * SIZE**-gradient), wage)

    def advantage(gradient: float) -> float:
        """The slope of a zone's own productivity on its size, which appendix G.1 takes as small."""
        own = invert(p, aim(gradient))[0].log_productivity + p.agglomeration * np.log(ZONES)
        return float(np.polyfit(np.log(SIZE), own, 1, w=np.sqrt(PEOPLE))[0])

    gradient = round(brentq(advantage, 0, 0.4, xtol=1e-6), 4)
    print("Firms' size rises with a zone's, at an elasticity of", gradient)
    origins = dict.fromkeys(PARAMETER_NAMES, ("published", "The paper's estimate.")) | OURS
    bounds = [(name, value, by, "fit") for name, (value, by) in MOMENTS.items()]
    bounds += [(name, value, abs(value) / 4, "test") for name, value in HELD_OUT.items()]
    return {
        "format": 1,
        "family": "wage-posting",
        "name": "France",
        "provenance": {
            "kind": "calibrated",
            "source": (
                "Calibrated by the Sortscape authors, with the parameters and the ten clusters of "
                'Hugo Lhuillier, "The Local Root of Wage Inequality". The clusters\' amenities, '
                "productivities and location costs are ours."
            ),
            "notes": list(NOTES),
            "fit_notes": list(FIT_NOTES),
            "parameters": stated_origins(origins),
        },
        "units": {"time": "quarter", "currency": "EUR"},
        "regions": [f"Cluster {number}" for number in range(1, 11)],
        "region_labels": [f"{name} group" for name in CLUSTERS],
        "targets": [
            {"moment": name, "origin": "published", "use": use}
            | dict(
                zip(
                    ("value", "low", "high"),
                    np.round([value, value - by, value + by], 6).tolist(),
                    strict=True,
                )
            )
            for name, value, by, use in bounds
        ],
        **file_fields(p, aim(gradient)._replace(wage=wage * p.wage_unit)),
    }


if __name__ == "__main__":
    sortscape.save_model(sortscape.load_model(document()), MODEL_FOLDER / "france.json")
