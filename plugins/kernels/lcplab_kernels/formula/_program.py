"""A compiled formula: a list of steps that runs in doubles, in a wider range or in mpmath."""

import math
import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import mpmath
import numpy as np

from lcplab_kernels.formula import _wide
from lcplab_kernels.formula._wide import Array as Array

Step = tuple[str, tuple[Any, ...]]  # an operation, and the slots of its operands or a constant
Arithmetic = Mapping[str, Callable[..., Any]]

_FUNCTIONS = ["exp", "expm1", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
_FUNCTIONS += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]
OPERATIONS: Arithmetic = {"add": operator.add, "mul": operator.mul, "pow": operator.pow} | {
    name: getattr(np, name) for name in _FUNCTIONS
}


def _precisely(name: str, *operands: Any) -> Any:
    """One operation in mpmath: NaN if it is not real, and never minutes on a huge argument."""
    if name in ("add", "mul"):
        return OPERATIONS[name](*operands)
    if name.startswith(("exp", "sin", "cos", "tan")) and abs(operands[0]) > 1e100:
        if name != "tanh" and not (name.startswith("exp") and operands[0] < 0):
            raise OverflowError
        operands = (operands[0] * mpmath.inf,)
    value = getattr(mpmath, "power" if name == "pow" else name)(*operands)
    return mpmath.nan if isinstance(value, mpmath.mpc) else value


_PRECISE = {name: partial(_precisely, name) for name in OPERATIONS}
_WIDE = {name: partial(_wide.through_doubles, f) for name, f in OPERATIONS.items()} | _wide.NATIVE


@dataclass(frozen=True)
class Program:
    """Slot 0 holds t, and each step fills the next slot."""

    steps: tuple[Step, ...]
    outputs: tuple[int, ...]

    def __call__(self, t: Array) -> list[Array]:
        """The outputs as doubles. They are infinite only where the true values overflow."""
        t = np.asarray(t, dtype=float)
        try:
            with np.errstate(all="raise", under="ignore"):
                values = self._run(t[()], OPERATIONS, self._doubles)
        except FloatingPointError:
            values = self._despite_overflow(t)
        return [v if np.shape(v) == t.shape else np.full(t.shape, v) for v in values]

    def precise(self, t: Any) -> list[Any]:
        """The outputs in mpmath. Raises `OverflowError` where even that is out of range."""
        try:
            return self._run(mpmath.mpf(t), _PRECISE, self._constants)
        except ZeroDivisionError:  # approach the singularity, which may be removable
            with mpmath.extradps(120), suppress(ZeroDivisionError):
                return self._run(t * (1 + mpmath.mpf("1e-30")), _PRECISE, self._constants)
            return [mpmath.nan] * len(self.outputs)

    def _run(self, t: Any, arithmetic: Arithmetic, constants: Mapping[int, Any]) -> list[Any]:
        slots = [t]
        for i, (name, operands) in enumerate(self.steps):
            if name == "constant":
                slots.append(constants[i])
            else:
                slots.append(arithmetic[name](*[slots[j] for j in operands]))
        return [slots[i] for i in self.outputs]

    def _despite_overflow(self, t: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            wide = self._run(_wide.wide(t), _WIDE, self._wides)
            values = [np.full(t.shape, _wide.double(value)) for value in wide]
        # 0/0 and inf/inf are left at the three points where a kernel is pinned. Take the limits.
        for point, nearby in ((0.0, "1e-400"), (1.0, "1"), (math.inf, "1e400")):
            if np.isnan(np.array(values)[:, t == point]).any():
                with mpmath.workdps(50), suppress(OverflowError):
                    for value, limit in zip(values, self.precise(mpmath.mpf(nearby)), strict=True):
                        value[t == point] = float(limit)
        return [value[()] for value in values]

    @cached_property
    def _constants(self) -> dict[int, Any]:
        return {i: step[1][0] for i, step in enumerate(self.steps) if step[0] == "constant"}

    @cached_property
    def _doubles(self) -> dict[int, float]:
        return {i: float(value) for i, value in self._constants.items()}

    @cached_property
    def _wides(self) -> dict[int, _wide.Wide]:
        return {i: _wide.wide(np.asarray(value)) for i, value in self._doubles.items()}
