"""The cost of a line-search step with each kernel, divided by its cost with `li_zhang_huang`."""

import argparse
import math

import lcplab

REFERENCE = "li_zhang_huang"
WITH_Q = (
    REFERENCE,
    "peng_power",
    "peng_self_regular",
    "finite_barrier",
    "fathi_hafshejani",
    "bai_guo_roos",
    "bai_xie_zhang",
    "achache",
)
WITHOUT_Q = ("log", "trigonometric")
PROBLEMS = ("geiger_kanzow", "harker_pang")
QS = (1, 2, 3)


def step_costs(problem: lcplab.Problem, q: float, theta: float, repeats: int) -> dict[str, float]:
    """Seconds per Newton step, the least of several interleaved runs."""
    kernels = {name: lcplab.kernel(name, q=q) for name in WITH_Q if (name, q) != ("achache", 1)}
    kernels |= {name: lcplab.kernel(name) for name in WITHOUT_Q}
    search, costs = lcplab.stepper("line_search"), dict.fromkeys(kernels, math.inf)
    for _ in range(repeats):
        for name, kernel in kernels.items():
            result = lcplab.run(problem, kernel, search, theta=theta, threads=1)
            if result.status != lcplab.Status.solved:
                raise SystemExit(f"{name} at q={q}: {result.message}")
            costs[name] = min(costs[name], result.cpu_time / result.iterations)
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=100)
    parser.add_argument("--theta", type=float, default=0.99)
    parser.add_argument("--repeats", type=int, default=20)
    options = parser.parse_args()
    columns = {
        f"{name}, q={q}": step_costs(
            lcplab.problem(name, n=options.n), q, options.theta, options.repeats
        )
        for name in PROBLEMS
        for q in QS
    }
    rows = [["Kernel", *columns], ["---"] * (1 + len(columns))]
    rows.append([f"`{REFERENCE}`", *(f"{1e6 * c[REFERENCE]:.0f} µs" for c in columns.values())])
    for name in (*WITH_Q[1:], *WITHOUT_Q):
        ratios = (f"{c[name] / c[REFERENCE]:.2f}" if name in c else "" for c in columns.values())
        rows.append([f"`{name}`", *ratios])
    for row in rows:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
