"""What a step of `run` costs beside its bare linear algebra: python benchmarks/steps.py"""

import argparse
import time
from functools import partial

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import threadpool_limits

import lcplab


def cholesky(A, b):
    return lapack.dpotrs(lapack.dpotrf(A, lower=1, clean=0)[0], b, lower=1)


def lu(A, b):
    return lapack.dgetrs(*lapack.dgetrf(A)[:2], b)


def ratio(problem, stepper, bare, calls, repeats):
    """The median over interleaved rounds of a step's CPU time over a bare call's."""
    M = problem.M if isinstance(problem.M, np.ndarray) else problem.M.toarray()
    call = partial(bare, np.asfortranarray(M + np.eye(problem.n)), problem.q)
    rounds = []
    for _ in range(repeats):
        result = lcplab.run(problem, stepper=lcplab.stepper(stepper))
        start = time.process_time()
        for _ in range(calls):
            call()
        rounds.append((result.cpu_time / result.iterations, (time.process_time() - start) / calls))
    step, alone = np.median(rounds, axis=0)
    return f"{np.median(np.divide(*np.transpose(rounds))):5.2f}  ({step:.2g} s, {alone:.2g} s)"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=1500, help="the size of the dense problems")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    with threadpool_limits(1):
        for name, parameters, stepper, bare, calls in [
            ("random_monotone", {"n": options.n, "skew": 0}, "line_search", cholesky, 10),
            ("random_monotone", {"n": options.n}, "line_search", lu, 10),
            ("harker_pang", {"n": 10}, "alpha_tilde", np.linalg.solve, 10_000),
            ("geiger_kanzow", {"n": 10}, "alpha_tilde", np.linalg.solve, 10_000),
        ]:
            problem = lcplab.problem(name, **parameters)
            figures = ratio(problem, stepper, bare, calls, options.repeats)
            print(f"{name:<16} n={parameters['n']:<5} {stepper} over {bare.__name__:<9}{figures}")
