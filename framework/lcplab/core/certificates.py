"""Vectors that prove a problem infeasible or its matrix not sufficient. Each one is checked."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from lcplab.core.arrays import Vector, norm_inf
from lcplab.core.budget import Budget
from lcplab.core.problem import Problem
from lcplab.core.result import Ending, Status
from lcplab.core.scaling import row_scale, scale_rows

_INFEASIBLE = "no x within the bounds gives Mx + q the signs it needs: see the certificate"
_NO_OPTIMUM = "the program is infeasible or unbounded: see the certificate"
_NOT_SUFFICIENT = "no solution was found, and M is not sufficient: see the certificate"


def infeasible(problem: Problem, budget: Budget) -> Ending | None:
    """A z ≥ 0 with Mᵀz ≤ 0 and qᵀz < 0, from one LP.

    With bounds, z has the signs that s = Mx + q must have, and zᵀs < 0 throughout the box.
    """
    from scipy.optimize import linprog  # slow to import, and needed only after a failure

    no_lower, no_upper = np.isinf(problem.lower), np.isinf(problem.upper)
    boxed = ~no_lower & ~no_upper
    M, q = sparse.csr_array(problem.M), problem._value(problem._corner)
    rows = row_scale(M, q)
    A = scale_rows(M, rows).T.tocsr()
    columns = row_scale(A, np.zeros(problem.n))
    A = scale_rows(A, np.where(no_lower & ~no_upper, -columns, columns))
    # Beside z, the LP has one variable for each box: the positive part of its entry of Mᵀz.
    cost = np.concatenate([rows * q, ((problem.upper - problem.lower) / columns)[boxed]])
    A = sparse.hstack([A, -sparse.eye_array(problem.n, format="csc")[:, boxed]], format="csr")
    free, limits = no_lower & no_upper, np.column_stack([-1.0 * no_lower, no_upper])
    lp = linprog(
        cost / (norm_inf((rows * q)[(q < 0) | no_lower]) or 1.0),
        A_ub=A[~free],
        b_ub=np.zeros((~free).sum()),
        A_eq=A[free],
        b_eq=np.zeros(free.sum()),
        bounds=np.vstack([limits, np.tile([0, np.inf], (boxed.sum(), 1))]),
        options={
            "time_limit": min(budget.seconds_left(), 60),
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
        },
    )
    if lp.x is None or not lp.fun < 0:
        return None
    z = np.clip(lp.x[: problem.n], *limits.T)
    for _ in range(4):
        budget.seconds_left()
        z[abs(z) < 1e-12 * norm_inf(z)] = 0
        if _separates(problem, rows * z):
            message = _NO_OPTIMUM if problem._program else _INFEASIBLE
            return Ending(Status.infeasible, message, rows * z / norm_inf(rows * z))
        z = np.clip(_polished(A[~boxed][:, : problem.n], z), *limits.T)
    return None


def _polished(A: sparse.csr_array, z: Vector) -> Vector:
    """z, moved within its support so that the entries of Az that are nearly zero become so."""
    tight = A[abs(A @ z) < 1e-8 * norm_inf(z)] @ sparse.diags_array(1.0 * (z != 0))
    return z - sparse.linalg.lsqr(tight, tight @ z, atol=0, btol=1e-6, conlim=0, iter_lim=5000)[0]


def _separates(problem: Problem, z: Vector) -> bool:
    """Whether zᵀ(Mx + q) < 0 throughout the box. Entries of Mᵀz within rounding of 0 count as 0."""
    w, size = problem.M.T @ z, abs(problem.M).T @ abs(z)
    used = abs(w) > min(2e-15 * problem.n, 1e-12) * size
    terms = w[used] * np.where(w > 0, problem.upper, problem.lower)[used]
    magnitude = abs(z) @ abs(problem.q) + abs(terms).sum() + size @ abs(problem._origin)
    return bool(z @ problem.q + terms.sum() < -1e-10 * magnitude)


def not_sufficient(problem: Problem, hints: Iterable[Vector]) -> Ending | None:
    """A d whose products dᵢ(Md)ᵢ are all ≤ 0 and not all 0, for M or for Mᵀ.

    Deciding whether one exists is co-NP-complete. This tries the principal submatrices of order
    1 and 2, and `hints` such as the direction in which a method ran off.
    """
    for M in (problem.M, problem.M.T):
        for hint in (*_small_witnesses(sparse.csr_array(M)), *hints):
            d = hint / (norm_inf(hint) or 1.0)
            for _ in range(20):  # an entry with a positive product is dropped
                p = d * (M @ d)
                if not (p > 0).any():
                    break
                d = np.where(p > 0, 0.0, d)
            if (p <= 0).all() and (p < -1e-9 * abs(d) * (abs(M) @ abs(d))).any():
                return Ending(Status.not_sufficient, _NOT_SUFFICIENT, d)
    return None


def _small_witnesses(M: sparse.csr_array) -> Iterator[Vector]:
    """Candidates from a negative diagonal entry, or from a 2×2 block [[a, b], [c, d]]."""
    n, diagonal = M.shape[0], M.diagonal()
    if (diagonal < 0).any():
        yield np.eye(1, n, int(diagonal.argmin()))[0]
    entries = M.tocoo()
    i, j, b = (k[entries.row != entries.col] for k in (entries.row, entries.col, entries.data))
    if not len(b):
        return
    a, c, d = diagonal[i], M[j, i], diagonal[j]
    for k in np.flatnonzero((a * d < b * c) | ((c == 0) & (d == 0)))[:20]:
        # (1, −t·sign b) has products a − |b|t and t(dt − c·sign b).
        low = a[k] / abs(b[k])
        t = (low + abs(c[k]) / d[k]) / 2 if d[k] > 0 else 2 * low + 1
        witness = np.zeros(n)
        witness[[i[k], j[k]]] = 1, -t * np.sign(b[k])
        yield witness
