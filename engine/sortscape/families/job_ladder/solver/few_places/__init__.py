"""The solver for few places: compiled kernels with dense matrices over all pairs of states.

Read it before `many_places`, which solves the same equations.

    file          what it does                              in `many_places`
    conditions    from a position to the residuals          conditions
    workers       workers' choices, values and masses       choices, workers
    markets       prices, vacancy values and the residuals  prices, vacancies, markets
    behaviour     further questions about workers           behaviour

Its files are fewer because a kernel may call only kernels of its own file.
"""
