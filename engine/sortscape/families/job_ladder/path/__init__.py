"""The way from the baseline to the long run, when everyone foresees it.

Time is cut into implicit Euler steps. Within a step, values are those at its start, masses those at
its end, and prices are constant. `workers` and `firms` sweep over the steps, `housing` finds rents,
`conditions` joins them into a fixed point, and `transition` solves that on two grids.

Arrays run over steps T, worker types K, states Q = M + 1 and regions N. State 0 is
non-employment. The same code serves few regions and many places.
"""
