"""Who solves the public problems, and how fast: python benchmarks/accuracy.py [SET ...]

The sets are csizmadia and three folders in LCPLAB_DATA: siconos, maros_meszaros and netlib, the
last two with an optima.csv of names and objectives. Every answer is checked here, from x alone.
"""

import csv
import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import peers
from scipy import sparse
from threadpoolctl import threadpool_limits

import lcplab

QP_SOLVERS = peers.installed(peers.piqp, peers.clarabel)
SHIFT = 0.01  # seconds, for the shifted geometric mean


def run(problem, program=None):
    result = lcplab.run(problem, stop="residual", eps=1e-8)
    return result.status == "solved", result.x


def is_optimal(program, optimum, x):
    """Feasible to 1e-6, and within 1e-5 of the optimum, both relative to at least 1."""
    (P, c, A, low, high, lower, upper), constant = program
    violation = np.concatenate([low - A @ x, A @ x - high, lower - x, x - upper]).max()
    error = abs(x @ (P @ x / 2 + c) + constant - optimum)
    return violation <= 1e-6 * (1 + abs(A @ x).max(initial=0)) and error <= 1e-5 * max(
        1, abs(optimum)
    )


def programs(folder):
    with (folder / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            problem = lcplab.read(next(folder.glob(f"{row['name']}.*")))
            program = peers.program_of(problem)
            solvers = (peers.ours, run, *QP_SOLVERS)
            calls = {solver: partial(solver, problem, program[0]) for solver in solvers}
            yield row["name"], calls, partial(is_optimal, program, float(row["objective"]))


def lcps(problems):
    for name, problem in problems:
        M, q = sparse.csr_array(problem.M).toarray(), problem.q
        if (z := lcplab.solve(problem).certificate) is not None and z @ q < 0 <= z.min():
            print(f"{name} is infeasible: qᵀz = {z @ q:.0e}, max Mᵀz = {(M.T @ z).max():.0e}")
            continue
        monotone = np.linalg.eigvalsh(M + M.T).min() > -1e-12
        solvers = (
            peers.ours,
            run,
            *peers.installed(peers.lemke),
            *(QP_SOLVERS if monotone else ()),
        )
        calls = {solver: partial(solver, problem) for solver in solvers}
        yield name, calls, lambda x, p=problem: peers.residual(p, x) <= 1e-8 * (1 + abs(p.q).max())


def report(title, cases):
    rows = {}
    for name, calls, is_right in cases:
        times = {solver: [] for solver in calls}
        for _ in range(3):
            answers = {}
            for solver, call in calls.items():
                start = time.process_time()
                answers[solver] = call()
                times[solver].append(time.process_time() - start)
        for solver, (claimed, x) in answers.items():
            rows.setdefault(solver, []).append((name, claimed, is_right(x), min(times[solver])))
    print(f"{title:<16}tried  claimed  right  mean ms  not right")
    for solver, results in rows.items():
        _, claimed, right, seconds = zip(*results, strict=True)
        mean = np.exp(np.log(np.add(seconds, SHIFT)).mean()) - SHIFT
        label = {peers.ours: "lcplab.solve", run: "lcplab.run"}.get(solver, solver.__name__)
        counts = f"{len(results):5}{sum(claimed):9}{sum(right):7}{1e3 * mean:9.2f} "
        print(f"  {label:<14}{counts}", *(name for name, _, ok, _ in results if not ok), flush=True)


def files(folder):
    return lcps((path.stem, lcplab.read(path)) for path in sorted(folder.glob("*.dat")))


def csizmadia(_):
    return lcps((f"n={n}", lcplab.problem("csizmadia", n=n)) for n in (20, 50, 100, 200))


if __name__ == "__main__":
    SETS = {
        "siconos": files,
        "maros_meszaros": programs,
        "netlib": programs,
        "csizmadia": csizmadia,
    }
    with threadpool_limits(1):
        for name in sys.argv[1:] or SETS:
            folder = Path(os.environ.get("LCPLAB_DATA", ""), name)
            if name != "csizmadia" and not (name in SETS and folder.is_dir()):
                sys.exit(f"{folder} is not a folder of problems.\n\n{__doc__}")
            report(name, SETS[name](folder))
