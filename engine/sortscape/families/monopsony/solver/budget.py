"""The government's budget, and the rebate of land rents (B.16)."""

import numpy as np

from sortscape.families.monopsony.solver.allocation import Allocation


def shared_out(a: Allocation) -> float:
    """All that workers get in proportion to their earnings, once the budget balances."""
    return float(a.wage_bill.sum() + profit_taxes(a) + a.land_rent.sum() - a.basic_income)


def profit_taxes(a: Allocation) -> float:
    profits = a.wage_bill.sum() / a.parameters.firm_labour_elasticity
    return (
        float(profits - (a.firms * a.entrepreneur_income).sum())
        if a.policy.kept_profit is not None
        else 0.0
    )


def rebate(a: Allocation) -> float:
    """τ: income with land rents, over income without."""
    return shared_out(a) / (shared_out(a) - float(a.land_rent.sum()))


def income_tax(a: Allocation) -> float:
    """The flat rate on earnings that pays for wage subsidies and the basic income."""
    cost = float((a.subsidy * a.wage_bill).sum()) + a.basic_income
    return float(cost / ((1 + a.subsidy) * a.wage_bill).sum())


def lines(a: Allocation) -> dict[str, float]:
    """Per worker: three lines of spending, net of any negative subsidies, and three of revenue."""
    earnings = float(((1 + a.subsidy) * a.wage_bill).sum())
    transfers = np.zeros(1)
    if a.policy.kept_wage is not None:
        transfers = a.jobs * (a.labour_income / rebate(a) - a.earnings)
    profits = a.wage_bill / a.parameters.firm_labour_elasticity
    to_firms = (a.firms * a.entrepreneur_income - profits) * (a.policy.kept_profit is not None)
    return {
        "wage_subsidies": float((a.subsidy * a.wage_bill).sum()),
        "basic_income": a.basic_income,
        "optimal_transfers": float(transfers.clip(0).sum() + to_firms.clip(0).sum()),
        "income_tax": income_tax(a) * earnings,
        "optimal_wage_taxes": -float(transfers.clip(max=0).sum()) + 0,
        "optimal_profit_taxes": -float(to_firms.clip(max=0).sum()) + 0,
    }


def spending(a: Allocation) -> float:
    """All money paid out, with the refund of a negative subsidy's revenue."""
    budget = lines(a)
    subsidies = float((a.subsidy.clip(0) * a.wage_bill).sum())
    return (
        subsidies
        + budget["basic_income"]
        + budget["optimal_transfers"]
        + max(-budget["income_tax"], 0)
    )
