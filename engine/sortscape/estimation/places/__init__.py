"""From a model and a table of places to a model of those places.

`columns` and `reading` read the table, `amounts` puts its wages and rents in the model's units,
and `fitting` is the public function `regions`. The fit itself is the family's `FitsPlaces`.
"""
