"""Questions that take more than one solve, or none: sweeps, explanations, repairs, the stress test."""
