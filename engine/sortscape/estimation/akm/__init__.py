"""Log wages as a worker effect plus a firm effect, after Abowd, Kramarz and Margolis.

`connected` finds the matches on which the effects are identified, and `network` solves for them.
`terms` are the years, age and controls, whose slopes `controls` finds. `effects` is the whole fit
on one set, and `leave_out` estimates the bias of its variances. `decomposition` puts these together
for any estimator. `standalone` is the public function `akm`, which takes `year_advice` too.
"""
