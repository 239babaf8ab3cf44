"""Test whether a function is a kernel, and an eligible one. Exits with 1 if it is not."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lcplab import registry
from lcplab.analysis import Check, check
from lcplab.cli._parser import Parser
from lcplab.require import InputError


def main(arguments: Sequence[str]) -> int:
    parser = Parser("check", __doc__)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("kernel", nargs="?", metavar="KERNEL", help="a name from `lcplab plugins`")
    what.add_argument("--formula", metavar="TEXT", help='ψ in t and q: "(t^2-1)/2 - log(t)"')
    what.add_argument("--dpsi", metavar="TEXT", help="ψ′ in place of ψ, for an integral kernel")
    parser.add_argument("--q", type=float, help="the kernel's parameter")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--plot",
        nargs="?",
        const="kernel.png",
        type=Path,
        metavar="FILE",
        help="draw ψ and its derivatives beside the logarithmic kernel's (default: kernel.png)",
    )
    options = parser.parse_args(_attach_formulas(arguments))
    if options.kernel and options.kernel not in registry.names("kernel") and "(" in options.kernel:
        raise InputError("that is a formula, not a kernel's name: put --formula before it")
    given = {"psi": options.formula, "dpsi": options.dpsi, "q": options.q}
    parameters = {name: value for name, value in given.items() if value is not None}
    kernel = registry.kernel("formula" if options.kernel is None else options.kernel, **parameters)
    label = options.kernel or options.formula or f"ψ′ = {options.dpsi}"
    if isinstance(q := getattr(kernel, "q", None), int | float):
        label += f", q = {q:g}"
    try:
        found = check(kernel)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{label} raised {error!r}: its methods must take and return NumPy arrays"
        ) from error
    if options.plot:
        from lcplab.analysis.plot import plot_kernel

        plot_kernel(kernel, label, options.plot)
    if options.json:
        print(json.dumps(_as_json(found), indent=2))
    else:
        print(f"{label}\n\n{found}" + (f"\nWrote {options.plot}." if options.plot else ""))
    return 0 if found.eligible else 1


def _attach_formulas(arguments: Sequence[str]) -> list[str]:
    """Join each formula to its option, or argparse takes "-log(t)+…" for another option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in ("--formula", "--dpsi") and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _as_json(found: Check) -> dict[str, Any]:
    return {
        "kernel": found.kernel,
        "eligible": found.eligible,
        "conditions": {
            key: {"holds": c.holds, "witness": c.witness} for key, c in found.conditions.items()
        },
        "definition": {key: {"holds": c.holds} | asdict(c) for key, c in found.definition.items()},
    }
