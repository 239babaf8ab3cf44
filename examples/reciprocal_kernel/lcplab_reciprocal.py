"""A whole third-party kernel. The entry point in pyproject.toml is all else that it needs."""

from dataclasses import dataclass

import lcplab


@dataclass(frozen=True)
class Reciprocal(lcplab.Kernel):
    """A power of 1/t as the barrier: ψ = (t² − 1)/2 + (t^−q − 1)/q, for q > 0."""

    q: float = 2.0

    def __post_init__(self):
        lcplab.require.real("q", self.q, above=0)

    def psi(self, t):
        return (t**2 - 1) / 2 + (t**-self.q - 1) / self.q

    def dpsi(self, t):
        return t - t ** (-self.q - 1)

    def d2psi(self, t):
        return 1 + (self.q + 1) * t ** (-self.q - 2)
