"""Draw the iterates against the central path of a two-variable problem, with Ψ per step.

Usage: python central_path.py [FILE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import lcplab

THETA, TAU = 0.7, 0.3
problem = lcplab.Problem([[2, 1], [-1, 2]], [-2, 2], x0=[2.6, 0.5], kappa=0, solution=[1, 0])

steps = []
rule = lcplab.stepper("alpha_bar")
lcplab.run(problem, stepper=rule, theta=THETA, tau=TAU, eps=0.05, callback=steps.append)
iterates = np.array([problem.x0, *(step.point.x for step in steps)])

# With tiny updates and a tight τ, the same algorithm traces the central path itself.
far = lcplab.Problem(problem.M, problem.q, x0=[4, 4])
path = lcplab.run(far, theta=0.05, tau=1e-9, keep_x=True).history
path = path[path.psi <= 1e-9]

figure = Figure(figsize=(10, 4.2), layout="constrained")
plane, curve = figure.subplots(1, 2)

grid = np.meshgrid(np.linspace(0.5, 3, 200), np.linspace(0, 1.4, 200))
least_s = (np.stack(grid, axis=-1) @ problem.M.T + problem.q).min(axis=-1)
plane.contourf(*grid, least_s, [0, np.inf], colors="0.93")
plane.text(0.56, 1.3, "feasible: x ≥ 0, s ≥ 0", color="0.35")
plane.plot(*path.x.T, color="0.3", label="central path")
plane.plot(*iterates.T, "o-", markersize=2.5, label="iterates")
centred = iterates[1:][[step.psi <= TAU for step in steps]]
plane.plot(*centred.T, "o", color="C1", label="Ψ ≤ τ, so μ is lowered")
plane.plot(*problem.solution, "k*", markersize=12, clip_on=False, label="solution")
plane.annotate("start", problem.x0, (6, -4), textcoords="offset points")
plane.set(xlabel="$x_1$", ylabel="$x_2$", xlim=(0.5, 3), ylim=(0, 1.4), title="The iterates")
plane.legend(loc="upper right")

# Step k takes Ψ from its value at k − 1 to that at k. An update of μ raises it on the spot.
k = np.arange(1, len(steps) + 1)
psi = np.array([(step.line.psi, step.psi) for step in steps])
curve.plot(np.column_stack([k - 1, k]).ravel(), psi.ravel(), "o-", markersize=2.5)
curve.plot(k[psi[:, 1] <= TAU], psi[psi[:, 1] <= TAU, 1], "o", color="C1")
curve.axhline(TAU, color="0.3", linestyle="--", label=f"τ = {TAU}")
curve.set(xlabel="Newton step", ylabel="Ψ", ylim=(0, None), title=f"Ψ per step, with θ = {THETA}")
curve.legend()

figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "central_path.png", dpi=110)
