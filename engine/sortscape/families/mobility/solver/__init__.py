"""How a cohort moves through its career, and the statistics that describe it."""
