"""Log wages as a worker effect plus a firm effect, after Abowd, Kramarz and Margolis.

`connected` finds the matches on which the effects are identified, `network` fits them, and
`leave_out` estimates the bias of their variances. `decomposition` puts these together for any
estimator, and `standalone` is the public function `akm`.
"""
