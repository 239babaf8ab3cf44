"""`solve` beside its peers, and how it scales: python benchmarks/speed.py [WORD ...]

Words select the cases whose names hold them. Every measurement has a new process and one thread.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import peers
from threadpoolctl import threadpool_limits

import lcplab

ROUNDS = 3


def with_random_q(M):
    return lcplab.Problem(M, np.random.default_rng(0).standard_normal(M.shape[0]))


def generator(name, **parameters):
    return lambda n: lcplab.problem(name, n=n, **parameters)


def rough_tridiagonal(n):
    return with_random_q(lcplab.problem("geiger_kanzow", n=n).M)


def no_extras(problem):
    sys.modules["cvxopt"] = None
    return peers.ours(problem)


SPARSE, SMALL = peers.installed(peers.piqp, peers.clarabel), peers.installed(peers.lemke)
DENSE = SPARSE + SMALL
CASES = {  # how to make it, n, our entry and the peers
    "dense positive definite": (generator("random_monotone", skew=0), 1500, peers.ours, DENSE),
    "dense monotone": (generator("random_monotone"), 1500, peers.ours, DENSE),
    "dense, mostly skew": (generator("random_monotone", skew=10), 1500, peers.ours, DENSE),
    "tridiagonal": (generator("geiger_kanzow"), 10**6, peers.ours, SPARSE),
    "tridiagonal, random q": (rough_tridiagonal, 10**6, peers.ours, SPARSE),
    "obstacle": (generator("obstacle"), 300**2, peers.ours, SPARSE),
    "obstacle, no extras": (generator("obstacle"), 300**2, no_extras, SPARSE),
    "tiny": (generator("random_monotone"), 10, peers.ours, SMALL),
    "small": (generator("random_monotone"), 100, peers.ours, SMALL),
    "scaling: tridiagonal": (generator("geiger_kanzow"), 10**5, peers.ours, []),
    "scaling: obstacle": (generator("obstacle"), 1000**2, peers.ours, []),
    "scaling: unsymmetric": (generator("random_monotone", density=1e-4), 10**5, peers.ours, []),
}


def measure(case, solver):
    """Seconds for one call, the recomputed residual, and the peak memory of the process in MB."""
    make, n = CASES[case][:2]
    problem, small = make(n), make(min(n, 4900 if n > 1500 else 100))
    solver(small)  # imports and compilation stay off the clock
    times = []
    with threadpool_limits(1):
        while sum(times) < 0.3:
            start = time.process_time()
            _, x = solver(problem)
            times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    return float(np.median(times)), peers.residual(problem, x), megabytes


def compare(case, pool):
    _, n, ours, others = CASES[case]
    rounds = {solver: [] for solver in (ours, *others)}
    for _ in range(ROUNDS if others else 1):
        for solver in (ours, *others):
            rounds[solver].append(pool.submit(measure, case, solver).result())
        fastest = min((min(rounds[solver])[0] for solver in others), default=0)
        others = [solver for solver in others if min(rounds[solver])[0] < 2 * fastest]
    medians = {solver: np.median(figures, axis=0) for solver, figures in rounds.items()}
    ratio = medians[ours][0] / min(medians[solver][0] for solver in others) if others else None
    print(f"{case}, n={n:,}" + (f": ratio {ratio:.2f}" if ratio else ""))
    for solver, (seconds, residual, peak) in medians.items():
        name = "lcplab" if solver is ours else solver.__name__
        print(f"  {name:<9}{seconds:10.3g} s   residual {residual:.0e}{peak:7.0f} MB", flush=True)


if __name__ == "__main__":
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for case in CASES:
            if any(word in case for word in sys.argv[1:] or [""]):
                compare(case, pool)
