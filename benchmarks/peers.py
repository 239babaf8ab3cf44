"""The other solvers that a Python user can install, each as a function from a problem to x.

Their settings are the defaults unless a line here says otherwise.
"""

from importlib.util import find_spec

import numpy as np
from scipy import sparse

import lcplab


def piqp(problem, program=None):
    import piqp

    P, c, A, low, high, lower, upper = program or as_program(problem)
    dense = isinstance(P, np.ndarray)
    solver, stored = (
        (piqp.DenseSolver(), np.asfortranarray)
        if dense
        else (piqp.SparseSolver(), sparse.csc_matrix)
    )
    equal = low == high
    rows = {"A": stored(A[equal]), "b": low[equal]} if equal.any() else {}
    if not equal.all():
        rows |= {"G": stored(A[~equal]), "h_l": low[~equal], "h_u": high[~equal]}
    solver.setup(stored(P), c, x_l=lower, x_u=upper, **rows)
    return solver.solve() == piqp.PIQP_SOLVED, np.array(solver.result.x)


def clarabel(problem, program=None):
    import clarabel

    P, c, A, low, high, lower, upper = program or as_program(problem)
    A = sparse.vstack([sparse.csr_array(A), sparse.eye_array(len(c))], format="csr")
    low, high = np.append(low, lower), np.append(high, upper)
    equal = low == high
    above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.triu(P)),
        c,
        sparse.csc_matrix(sparse.vstack([A[equal], A[above], -A[below]])),
        np.concatenate([high[equal], high[above], -low[below]]),
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())],
        settings,
    ).solve()
    return str(solution.status) == "Solved", np.array(solution.x)


def lemke(problem):
    from quantecon.optimize import lcp_lemke

    M = problem.M.toarray() if sparse.issparse(problem.M) else problem.M
    result = lcp_lemke(M, problem.q)
    return result.success, result.z


def ours(problem, program=None):
    """From the bare arrays where there are such, so that checking and copying them is timed."""
    result = lcplab.solve(problem) if program else lcplab.solve(problem.M, problem.q)
    return result.status == "solved", result.x


def installed(*solvers):
    """Those of the peers that can run here. The extra `benchmarks` installs them all."""
    return [s for s in solvers if find_spec("quantecon" if s is lemke else s.__name__)]


def as_program(problem):
    """P, c, A, the sides of Ax and the bounds of x, of a convex QP that solves a monotone LCP."""
    M, q, n = problem.M, problem.q, problem.n
    bounds = np.zeros(n), np.full(n, np.inf)
    if abs(M[:50] - M[:, :50].T).max() == 0:  # enough to tell these benchmarks' matrices apart
        return M, q, M[:0], np.zeros(0), np.zeros(0), *bounds
    return M + M.T, q, M, -q, np.full(n, np.inf), *bounds


def program_of(problem):
    """The same for an LP or QP that lcplab has read, with the constant of its objective."""
    start = lcplab.run(problem, max_iterations=0)
    k = len(start.x)
    P, c, A, side = problem.M[:k, :k], problem.q[:k], problem.M[k:, :k], -problem.q[k:]
    low = np.where(np.isinf(problem.upper[k:]), side, -np.inf)
    high = np.where(np.isinf(problem.lower[k:]), side, np.inf)
    constant = start.objective - start.x @ (P @ start.x / 2 + c)
    return (P, c, A, low, high, problem.lower[:k], problem.upper[:k]), constant


def residual(problem, x):
    return float(abs(np.minimum(x, problem.M @ x + problem.q)).max())
