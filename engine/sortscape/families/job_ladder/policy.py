"""The levers, the ready-made scenarios, and what their settings mean to the kernels."""

from collections.abc import Sequence

import numpy as np

from sortscape.core.fields import Bounds
from sortscape.core.header import Units
from sortscape.core.housing import housing_lever
from sortscape.core.levers import Dimension, Lever, Option, round_amount
from sortscape.core.scenario import Scenario, Settings
from sortscape.families.job_ladder.labels import Labels
from sortscape.families.job_ladder.parameters import Parameters
from sortscape.families.job_ladder.solver.few_places.markets import Policy
from sortscape.numerics.arrays import Array, Mask

USUAL_ELASTICITY = 1.25
_FINANCING = (
    ("others", "Those not subsidised"),
    ("everyone", "Everyone"),
    ("none", "Outside money"),
)


def _largest_amounts(p: Parameters) -> tuple[float, float]:
    """Where the sliders of the regional and the job subsidy end, in the model's own units."""
    return round_amount(p.typical_wage / 5), round_amount(p.firm_taste_scale / 2)


def declare_levers(
    p: Parameters, labels: Labels, units: Units, elasticities: Array | None
) -> tuple[Lever | Option, ...]:
    subsidy, job_subsidy = _largest_amounts(p)
    usual = np.array([USUAL_ELASTICITY])

    def change(
        name: str, label: str, over: Dimension, most: float, floor: float, help: str
    ) -> Lever:
        return Lever(
            name, label, "%", help, (over,), Bounds(floor, 1000), -most, most, 1.0, advanced=True
        )

    return (
        Lever(
            "subsidy", "Regional subsidy", units.flow,
            "Paid to every resident of the region. A negative amount is a tax.",
            (labels.regions,), Bounds(-1000 * subsidy, 1000 * subsidy),
            -subsidy, subsidy, subsidy / 200, charged=True,
        ),
        Lever(
            "job_subsidy", "Job-creation subsidy", f"{units.symbol} per vacancy",
            "Paid once for each vacancy that firms of a type create in the region, whether or not "
            "it is filled. A negative amount is a tax.",
            (labels.firms, labels.regions), Bounds(-1000 * job_subsidy, 1000 * job_subsidy),
            -job_subsidy, job_subsidy, job_subsidy / 100, charged=True,
        ),
        housing_lever(labels.regions, usual if elasticities is None else elasticities),
        Option(
            "financing", "Who pays",
            "Those not subsidised: residents of the other regions pay a head tax, and each firm "
            "type's jobs in the other regions pay for its job subsidy. Everyone: one head tax on "
            "all residents. Outside money: nobody in the model pays.",
            _FINANCING, default="others",
        ),
        change(
            "moving_cost_change", "Moving costs", labels.workers, 50, -100,
            "A change in what a move between two locations costs. It is not charged to the budget.",
        ),
        change(
            "firm_productivity_change", "Firm productivity", labels.firms, 25, -99,
            "A change in the output, and so the wages, of every job at a firm type. It is not "
            "charged to the budget.",
        ),
        change(
            "worker_productivity_change", "Worker productivity", labels.workers, 25, -99,
            "A change in the output, and so the wages, of a worker type in every job. It is not "
            "charged to the budget.",
        ),
    )  # fmt: skip


def paper_experiments(
    p: Parameters, labels: Labels, regions: Sequence[int]
) -> tuple[Scenario, ...]:
    """Section 6.4, in `regions`: 1 € a day and 10,000 € a job, in a model like the paper's."""
    subsidy, job_subsidy = _largest_amounts(p)
    names = [labels.regions.keys[region] for region in regions]

    def jobs(firm: int) -> Scenario:
        entries = [{"firm_type": firm + 1, "region": n, "amount": job_subsidy / 5} for n in names]
        return Scenario(f"Attract {labels.firm_phrase(firm)}", job_subsidy=entries)

    firms = dict.fromkeys((len(labels.firms) - 1, 0))
    return Scenario("Subsidise residents", subsidy=dict.fromkeys(names, subsidy / 20)), *map(
        jobs, firms
    )


def kernel_policy(settings: Settings, baseline_population: Array) -> Policy:
    subsidy, job_subsidy = settings["subsidy"], settings["job_subsidy"]
    head_payer = np.full(subsidy.size, float(settings["financing"] != "none"))
    job_payer = np.zeros(job_subsidy.shape)
    if settings["financing"] == "others":
        if not subsidy.all():
            head_payer[subsidy != 0] = 0.0
        job_payer[(job_subsidy == 0) & job_subsidy.any(axis=1, keepdims=True)] = 1.0
    return Policy(
        subsidy=subsidy.copy(),
        job_subsidy=job_subsidy.flatten(),
        head_payer=head_payer,
        job_payer=job_payer.ravel(),
        moving_cost_change=settings["moving_cost_change"] / 100,
        worker_gain=settings["worker_productivity_change"] / 100,
        firm_gain=settings["firm_productivity_change"] / 100,
        elasticity=settings["housing_elasticity"].copy(),
        population=baseline_population.copy(),
    )


def treated_by(policy: Policy) -> Mask:
    jobs = policy.job_subsidy.reshape(-1, policy.subsidy.size)
    treated: Mask = (policy.subsidy != 0) | jobs.any(axis=0)
    return treated
