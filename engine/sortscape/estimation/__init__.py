"""From a user's data to a model.

Each family brings its own `estimator.Estimator`, which declares its inputs and its `options`.
`pipeline` runs any of them, and `assembly` turns what it has `fitted` into an `Estimate`.
"""
