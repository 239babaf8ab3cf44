"""`lcplab.read`. It tells a format by the contents, as extensions such as .dat say little."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from lcplab.core.arrays import Matrix, as_matrix
from lcplab.core.problem import Problem
from lcplab.io import bundle, matlab, matrix_market, mps, mps_dialects, npy, siconos, source
from lcplab.io.table import SWAPPED, read_table
from lcplab.require import InputError

FilePath: TypeAlias = str | os.PathLike[str]

_JSON = re.compile(r"""\s*(\{|\[\s*[-+\d\[\]"])""")
_LP = re.compile(  # comments, the sense, and later a section's name on a line of its own
    r"(?im)(\s|\\.*)*+(max|min)(imi[sz]e|imum)?\s(?s:.*?)^[ \t]*(subject to|end)[ \t]*$"
)


def read(path: FilePath, q_path: FilePath | None = None) -> Problem:
    """The problem in a file, or the one with M in `path` and q in `q_path`.

    One file: .npz, .mat or JSON with M and q, Siconos .dat, or an LP or convex QP as MPS, QPS or
    Maros–Mészáros .mat. Two files: CSV, text, Matrix Market or .npy. Any of them may be gzipped.
    """
    with _opened(path) as contents:
        if q_path is None:
            return _problem(contents)
        comma = None
        if isinstance(contents, str):
            table = read_table(contents)
            M, comma = table.values, table.comma
        else:
            M = _array(contents, "M")
            if math.prod(M.shape) == max(M.shape, default=0) > 1:
                raise InputError(f"it holds a vector: M must be square, so {SWAPPED}")
            M = as_matrix("M", M)
    with _opened(q_path) as contents:
        if isinstance(contents, str):
            return Problem(M, read_table(contents, M.shape[0], comma).values)
        return Problem(M, _array(contents, "q"))


@contextmanager
def _opened(path: FilePath) -> Iterator[dict[str, Any] | str]:
    """Named arrays, or text that is yet to be parsed. Errors inside get the file's name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a {type(path).__name__} is not a path: give a file's name as text")
    name = os.fspath(path)
    try:
        yield _contents(source.load(Path(os.path.expanduser(name))))  # noqa: PTH111 (Path.expanduser can raise)
    except InputError as error:
        shown = (c if c.isprintable() else ascii(c)[1:-1] for c in f"{name}: {error}")
        raise InputError("".join(shown)) from None


def _contents(data: bytes) -> dict[str, Any] | str:
    if data.startswith(b"\x93NUMPY"):
        return {"array": npy.read_npy(data)}
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return npy.read_npz(data)
    if data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or data.startswith(b"MATLAB 5.0 MAT"):
        return matlab.read_mat(data)
    text = source.decode(data)
    if not text or text.isspace():
        raise InputError("it is empty: save the data again")
    if _LP.match(text):
        raise InputError("the CPLEX LP format is not read: export the model as MPS")
    if matrix_market.BANNER.match(text):
        return {"array": matrix_market.read_matrix_market(text)}
    return bundle.read_json(text) if _JSON.match(text) else text


def _problem(contents: dict[str, Any] | str) -> Problem:
    if isinstance(contents, dict):
        if list(contents) != ["array"]:
            return bundle.problem_from(contents)
    elif siconos.HEADER.match(contents):
        return siconos.read_siconos(contents)
    elif mps_dialects.ROWS.search(contents):
        return mps.read_mps(contents)
    elif contents.startswith("# Created by Octave"):
        raise InputError("it is in Octave's text format: save it with -v7")
    raise InputError(
        "it is not a whole problem (.npz, .mat, JSON, Siconos, MPS or QPS): "
        "if it holds M, give the file with q after it"
    )


def _array(arrays: dict[str, Any], name: str) -> Matrix:
    """A file's only array, whatever it is called."""
    if len(arrays) != 1:
        raise InputError(f"it holds {len(arrays)} arrays: give it alone, or save only {name} in it")
    return bundle.entry({name: next(iter(arrays.values()))}, name)
