"""The obstacle problem on a square grid."""

import math

import numpy as np
from scipy import sparse

from lcplab import Problem, require


def obstacle(*, n: int = 100) -> Problem:
    """A membrane over a dome, on a square grid of about n points: n=90000 is 300 × 300.

    The grid's side is round(√n). The membrane is held at height 0 around the unit square, and the
    dome is 1 − 8r² at distance r from the centre. x is the clearance, row by row, and M is the
    five-point Laplacian times h².
    """
    n = require.integer("n", n, at_least=1)
    require.memory(f"n={n}", n=n, nonzeros=5 * n)
    side = round(math.sqrt(n))
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    M = sparse.kronsum(line, line, format="csr")
    z = np.arange(1, side + 1) / (side + 1)
    dome = 1 - 8 * np.add.outer((z - 0.5) ** 2, (z - 0.5) ** 2).ravel()
    inflated = 32 * np.outer(z * (1 - z), z * (1 - z)).ravel()  # superharmonic, above the dome
    return Problem(M, M @ dome, x0=inflated - dome, kappa=0)
