"""MPS and QPS files, read by HiGHS.

HiGHS runs in a process of its own, where it cannot print to our output, crash us or hang us.
"""

import os
import re
import subprocess
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import sparse

from lcplab.core.arrays import Matrix
from lcplab.core.problem import Problem
from lcplab.io.program import optimality_conditions
from lcplab.io.words import not_a_number, number
from lcplab.require import InputError

ROWS = re.compile(r"^ *ROWS\s++(\*.*\s+)*+[NELG]\s", re.MULTILINE | re.IGNORECASE)

_NUMERIC = {"COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION"}
_UNSUPPORTED = {"SOS", "SETS", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ", "OBJNAME"}
_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "ENDATA"} | _NUMERIC | _UNSUPPORTED
_SENSES = {"MIN": 1, "MAX": -1}


def read_mps(text: str) -> Problem:
    if find_spec("highspy") is None:
        raise InputError('MPS and QPS files need highspy: run pip install ".[mps]" in the checkout')
    text, sense = _screened(text)
    model = _read_by_highs(text)
    if model["integers"]:
        raise InputError("it has integer variables, which an LCP cannot express: relax them")
    n, m = len(model["c"]), model["sides"].shape[1]
    P = _matrix(model, "P", (n, n))  # the lower triangle
    return optimality_conditions(
        P + sparse.tril(P, -1).T,
        model["c"],
        _matrix(model, "A", (m, n)),
        tuple(model["sides"]),
        tuple(model["bounds"]),
        float(model["constant"]),
        sense,
    )


def _screened(text: str) -> tuple[str, int]:
    """The text without OBJSENSE, and the sense. Catches what HiGHS would misread in silence."""
    section, sense, kept = "", 1, []
    for line_number, line in enumerate(text.split("\n"), 1):
        words = line.upper().split()
        if not words or line.lstrip().startswith("*"):
            continue
        if words[0] in _SECTIONS and (len(words) == 1 or (len(words) == 2 and line[0] > " ")):
            section, words = words[0], words[1:]
        elif section in _NUMERIC:
            _require_numbers(section, line.split(), line_number)
        if section in _UNSUPPORTED:
            raise InputError(f"line {line_number}: {section} is not supported: give an LP or a QP")
        if section != "OBJSENSE":
            kept.append(line.rstrip())
        elif words and not (sense := _SENSES.get(words[0][:3], 0)):
            raise not_a_number(line_number, words[0], "MIN or MAX")
        if section == "ENDATA":
            return "\n".join(kept) + "\n", sense
    raise InputError("the file ends before ENDATA: restore the rest")


def _require_numbers(section: str, words: list[str], line_number: int) -> None:
    """Each line ends in a number, whether or not its names have spaces in them."""
    bare_bound = section == "BOUNDS" and words[0].upper() in ("FR", "MI", "PL", "BV")
    if not bare_bound and "'MARKER'" not in words and number(words[-1]) is None:
        raise not_a_number(line_number, words[-1], "a number")


def _read_by_highs(text: str) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        source, target = Path(folder, "model.mps"), Path(folder, "model.npz")
        source.write_bytes(text.encode("latin-1", "backslashreplace"))  # keeps fixed columns
        try:
            child = subprocess.run(
                [sys.executable, "-P", Path(__file__).with_name("_highs.py"), source, target],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="latin-1",
                timeout=60 + len(text) / 1e5,
            )
        except subprocess.TimeoutExpired:
            raise InputError("HiGHS did not finish reading it: check that it is MPS") from None
        log = child.stdout.rpartition("switching to fixed format")[2].replace(str(source), "it")
        faults = re.findall(
            r"(?:ERROR|\wError|WARNING(?=.*(?:not defined|not in|same name))):(.*)", log
        )
        if faults or child.returncode:
            cause = " ".join(faults[0].split())[:150] if faults else "it gives no reason"
            raise InputError(f"HiGHS cannot read it ({cause}): correct the file")
        if passed_over := re.search(r"WARNING: *(.*ignored)", log):
            warnings.warn(f"HiGHS reports: {passed_over[1]}", stacklevel=2)
        with np.load(target) as model:
            return dict(model)


def _matrix(model: dict[str, Any], name: str, shape: tuple[int, int]) -> Matrix:
    values, rows, starts = (model[f"{name}_{part}"] for part in ("values", "rows", "starts"))
    columns = np.repeat(np.arange(len(starts[1:])), np.diff(starts).astype(int))
    count = len(columns)
    return sparse.csr_array((values[:count], (rows[:count].astype(int), columns)), shape)
