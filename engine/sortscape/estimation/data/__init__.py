"""From a user's table to clean arrays that any estimator can start from.

`Spells` says how to read a table. `reading` gives `SpellRows`, with an entry for each row, and
`records` cleans those to `Records`, with rates of `pay`, one job at a time for each worker, and any
`breaks` marked. `preparation` does both. From the records come `matches`, `worker_years` and
`careers`. A table that holds no spells is read by `table_reading`.
"""
