"""Any linear problem, data = A (signal) + noise: one loop, the priors that it calls, and blending."""
