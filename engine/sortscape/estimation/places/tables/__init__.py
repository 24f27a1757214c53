"""Tables of places as statistical offices export them.

`opening` opens a file. `layout` finds its header and body, and `dialects` undoes the habits of
single offices. `labels` finds the places, and `measures` lists what is known of them. `choosing`
picks a measure and a year for each role, `joining` lines up several tables, and `totals` tells
which rows are no places. The words that all of them know are in `vocabulary`.
"""
