"""Simulating careers, and estimating a model from them by classification EM (section 3).

`pipeline` reads the data and runs a `search` from each of several `starts`, and `results` words
the best one.
"""
