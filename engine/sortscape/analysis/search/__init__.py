"""The search for a best policy: a scattered sample, and climbs from its best points.

A candidate is a policy that has been tried, as `rows.candidate_row` holds it.
"""
