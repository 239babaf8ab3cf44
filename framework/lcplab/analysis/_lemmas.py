"""The paper's inequalities, each under its hypotheses, and their two sides at one Newton step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from lcplab.analysis.bounds import PaperBounds
from lcplab.core.kernel import rho_from
from lcplab.core.step_rule import Line


class Needs(Enum):
    """A hypothesis about the whole run."""

    eligible = "an eligible kernel"
    curved = "ψ″ ≥ 1"
    paper = "the kernel li_zhang_huang"
    kappa = "a known κ"
    guarantee = "a stepper that guarantees the decrease"
    length = "steps no shorter than α̃"
    tau = "τ ≥ 2"
    start = "a feasible start, no bounds and stop=n_mu"


class Lemma(NamedTuple):
    statement: str
    needs: tuple[Needs, ...]


_ANY, _CURVED, _PAPER = (Needs.eligible,), (Needs.curved,), (Needs.paper,)
_CLAIM = (Needs.eligible, Needs.guarantee)
_COUNT = (Needs.guarantee, Needs.length, Needs.kappa, Needs.start)

LEMMAS = {
    "Lemma 3.3(i), left": Lemma("½(t−1)² ≤ ψ(t)", _CURVED),
    "Lemma 3.3(i), right": Lemma("ψ(t) ≤ ½ψ′(t)²", _CURVED),
    "Lemma 3.3(ii)": Lemma("ψ(t) ≤ (q+1)(t−1)², t > 1", _PAPER),
    "Lemma 3.3(iii)": Lemma("√(Ψ/2) ≤ δ", _CURVED),
    "Lemma 3.4": Lemma("1/(e^ρ(δ)−1) ≤ ((2δ+1)/M)^(1/(q+1))", _PAPER),
    "Lemma 3.5, left": Lemma("√(1+2s) ≤ ϱ(s), s = Ψ/n", _PAPER),
    "Lemma 3.5, right": Lemma("ϱ(s) ≤ 1+√(2s)", _CURVED),
    "Lemma 4.1": Lemma("Ψ(βv) ≤ nψ(βϱ(Ψ/n))", _ANY),
    "(14)": Lemma("Ψ ≤ L_ψ after an update of μ", _ANY),
    "Lemma 4.2(i)": Lemma("L_ψ ≤ L_ψ1", _PAPER),
    "Lemma 4.2(ii)": Lemma("L_ψ ≤ L_ψ2", _PAPER),
    "P*(κ) for M": Lemma("the bound of handicap(M) ≤ κ", (Needs.kappa,)),
    "P*(κ) for Δx": Lemma("−Σ₋ dx·ds ≤ (1+4κ) Σ₊ dx·ds", (Needs.kappa,)),
    "Lemma 4.3": Lemma("‖dx‖²+‖ds‖² ≤ 4(1+2κ)δ²", (Needs.kappa,)),
    "Lemma 4.4": Lemma("f₁″(ᾱ) ≤ 2r²δ²ψ″(v₁−2ᾱδr)", _ANY),
    "Lemma 4.5": Lemma("f₁′(ᾱ) ≤ 0", _ANY),
    "Lemma 4.6": Lemma("ᾱ satisfies (19)", _ANY),
    "Lemma 4.6, step": Lemma("α ≤ ᾱ for the step taken", _CLAIM),
    "Lemma 4.7": Lemma("α̃ ≤ ᾱ", _ANY),
    "Lemma 4.8": Lemma("its closed form ≤ α̃", _PAPER),
    "Lemma 4.10": Lemma("f(ᾱ) ≤ −ᾱδ²", _ANY),
    "Lemma 4.10, step": Lemma("f(α) ≤ −αδ² for the step taken", _CLAIM),
    "Lemma 4.11, left": Lemma("f(α̃) ≤ −α̃δ²", _ANY),
    "Lemma 4.11, right": Lemma("f(α̃) ≤ the closed form in δ", _PAPER),
    "(27)": Lemma("f(α̃) ≤ the closed form in Ψ ≥ 2", _PAPER),
    "Lemma 4.13": Lemma("steps of an inner loop ≤ K", (*_PAPER, Needs.tau, *_COUNT)),
    "Theorem 4.14": Lemma("all steps ≤ the smaller bound", (*_PAPER, Needs.tau, *_COUNT)),
    "Numerical bound": Lemma("all steps ≤ the bound from α̃δ²", (*_ANY, *_COUNT)),
}

Sides = tuple[str, Any, Any]  # a key of LEMMAS, the smaller side and the larger


@dataclass(frozen=True)
class Step:
    """One Newton step. `paper` is None for any kernel but the paper's."""

    line: Line
    alpha: float
    psi_after: float
    kappa: float
    theta: float
    paper: PaperBounds | None

    def kernel_lemmas(self) -> Iterator[Sides]:
        """Lemmas 3.3 to 3.5 and 4.1, at the components of v."""
        kernel, v, psi, delta = self.line.kernel, self.line.v, self.line.psi, self.line.delta
        t = v[abs(v - 1) > 1e-3]  # nearer to 1, both sides are mostly rounding
        psi_t, s = kernel.psi(t), psi / len(v)
        varrho, beta = float(kernel.varrho(s)), 1 / math.sqrt(1 - self.theta)
        yield "Lemma 3.3(i), left", (t - 1) ** 2 / 2, psi_t
        yield "Lemma 3.3(i), right", psi_t, kernel.dpsi(t) ** 2 / 2
        yield "Lemma 3.3(iii)", math.sqrt(psi / 2), delta
        yield "Lemma 3.5, left", math.sqrt(1 + 2 * s), varrho
        yield "Lemma 3.5, right", varrho, 1 + math.sqrt(2 * s)
        yield "Lemma 4.1", kernel.proximity(beta * v), len(v) * self._at(kernel.psi, beta * varrho)
        if self.paper:
            q = self.paper.q
            yield "Lemma 3.3(ii)", psi_t[t > 1], (q + 1) * (t[t > 1] - 1) ** 2

    def direction_lemmas(self) -> Iterator[Sides]:
        p = self.line.dx * self.line.ds
        noise = 1e-9 * self.line.delta * self.line.delta  # of the Newton system's solution
        yield "P*(κ) for Δx", -p[p < 0].sum(), (1 + 4 * self.kappa) * p[p > 0].sum() + noise
        squares = self.line.dx @ self.line.dx + self.line.ds @ self.line.ds
        yield "Lemma 4.3", squares, 4 * (1 + 2 * self.kappa) * self.line.delta * self.line.delta

    def step_lemmas(self) -> Iterator[Sides]:
        """Lemmas 4.4 to 4.11. Those that hold up to ᾱ are tested at ᾱ, where they are tightest."""
        line, kernel, delta = self.line, self.line.kernel, np.float64(self.line.delta)
        r = math.sqrt(1 + 2 * self.kappa)
        rho = rho_from(kernel, line.delta, float(line.v.min()))
        far = rho_from(kernel, (1 + 1 / r) * line.delta, rho)
        bar = (rho - far) / (2 * delta * r)  # (20)
        tilde = 1 / (r * r * self._at(kernel.d2psi, far))  # (24)
        if not (tilde > 0 and np.isfinite(delta**2)):
            return  # the two sides overflow
        d = np.concatenate([line.dx, line.ds])
        moved = np.tile(line.v, 2) + bar * d
        slope, curvature = kernel.slopes(np.where(moved > 0, moved, np.nan))
        ends, end_curvatures = kernel.slopes(line.v.min() - np.array([0.0, rho - far]))
        inside = bool((moved > 0).all())
        second = curvature @ (d / delta) ** 2 / 2 if inside else math.inf  # (18), over δ²
        rise = slope @ d / 2 + 2 * delta**2 if inside else math.inf  # (17), less f₁′(0)
        yield "Lemma 4.4", second, 2 * r * r * end_curvatures[1]
        yield "Lemma 4.5", rise, 2 * delta**2
        yield "Lemma 4.6", ends[0] - ends[1], 2 * delta / r
        yield "Lemma 4.6, step", self.alpha, bar
        yield "Lemma 4.7", tilde, bar
        drop = self._drop(tilde)
        yield "Lemma 4.10", bar * delta**2, self._drop(bar)
        yield "Lemma 4.10, step", self.alpha * delta**2, self._drop_to(self.psi_after)
        yield "Lemma 4.11, left", tilde * delta**2, drop
        if self.paper:
            q, least = self.paper.q, self.paper.lemma_4_8(line.delta)
            root = (math.e * (2 * delta + 1)) ** (1 / (q + 1)) / (math.e - 1)
            yield "Lemma 3.4", 1 / math.expm1(rho), root
            yield "Lemma 4.8", least, tilde
            yield "Lemma 4.11, right", least * delta**2, drop
            if line.psi >= 2:
                yield "(27)", line.psi ** (q / (2 * q + 2)) / (56 * r * r * (2 * q + 1)), drop

    def _drop(self, alpha: Any) -> float:
        """−f(α)."""
        inside = alpha < self.line.boundary
        return self._drop_to(self.line.psi_at(alpha)) if inside else -math.inf

    def _drop_to(self, psi: float) -> float:
        return self.line.psi - psi + 1e-13 * (self.line.psi + len(self.line.v))  # Ψ's rounding

    @staticmethod
    def _at(function: Any, t: float) -> Any:
        return function(np.array([t]))[0]
