"""From a model and a table of places to a model of those places.

`reading` turns what `tables` finds in the files into places, `amounts` puts their wages and rents
in the model's units, and `fitting` is the public function `regions`. The fit itself is the
family's `FitsPlaces`.
"""
