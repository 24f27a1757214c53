"""General numerical methods: roots, continuation, stability, structured matrices and kernels."""
