"""Sufficient matrices of any size with a chosen handicap."""

import numpy as np

from lcplab import Problem, require


def handicap(*, n: int = 10, kappa: float = 1.0, seed: int = 0) -> Problem:
    """A random dense problem whose handicap is exactly `kappa`.

    M = D(K + BBᵀ) is a monotone matrix with its rows scaled by 1 to 1 + 4κ, so it is P*(κ). Its
    leading 2 × 2 block is skew but for the two extreme scales, so no smaller κ will do.
    """
    n = require.integer("n", n, at_least=2)
    kappa = require.real("kappa", kappa, at_least=0, at_most=1e12)  # beyond, q = e − Me loses e
    random = np.random.default_rng(require.integer("seed", seed))
    require.memory(f"n={n}", n=n)
    K = np.triu(random.standard_normal((n, n)), 1) / np.sqrt(n)
    B = random.standard_normal((n, n)) / np.sqrt(n)
    B[:2] = 0
    d = 1 + 4 * kappa * np.r_[0, 1, random.random(n - 2)]
    M, e = d[:, None] * (K - K.T + B @ B.T), np.ones(n)
    return Problem(M, e - M @ e, x0=e, kappa=kappa)
