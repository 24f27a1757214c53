"""Simulating the family's spells, and estimating a model from them (section 4).

`pipeline` runs the stages. `classification` finds the types of workers, firms and regions, and
`place_effects` tells places from their firms. `sample` adds the spells up by type to `evidence`.
From that, `structure` estimates the parameters: by the `likelihood` of the `flows`, then the
`tastes` and the `births`, and last by minimum `distance`. `results` words the outcome.
"""
