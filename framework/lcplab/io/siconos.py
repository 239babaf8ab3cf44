"""The .dat files of Siconos: n, a storage code, the shape, M by columns, q, then any text."""

import re
from itertools import pairwise

import numpy as np
from scipy import sparse

from lcplab import require
from lcplab.core.arrays import Matrix
from lcplab.core.problem import Problem
from lcplab.io.words import Words
from lcplab.require import InputError

HEADER = re.compile(r"\s*(\d+)\s+\d\s+\1\s+\1\s")


def read_siconos(text: str) -> Problem:
    words = Words(text)
    (n,) = words.integers(1, "the size n")
    (in_blocks,) = words.integers(1, "the storage code", high=1)
    words.integers(2, "the shape of M", n, n)
    M = _blocks(words, n) if in_blocks else _dense(words, n)
    return Problem(M, words.reals(n, "q"))


def _dense(words: Words, n: int) -> Matrix:
    require.memory(f"n={n}", n=n)
    words.integers(2, "the shape of M", n, n)
    return words.reals(n * n, "M").reshape(n, n).T


def _blocks(words: Words, n: int) -> Matrix:
    """A compressed sparse row matrix whose entries are dense blocks."""
    require.memory(f"n={n}", n=n, nonzeros=0)
    count, block_rows, block_columns = words.integers(3, "a count of blocks")
    row_edges = [0, *words.integers(block_rows, "the end of a block row", high=n)]
    column_edges = [0, *words.integers(block_columns, "the end of a block column", high=n)]
    (filled,) = words.integers(1, "the number of row pointers", high=block_rows + 1)
    words.integers(1, "the number of blocks", count, count)
    pointers = words.integers(filled, "a row pointer", high=count) or [0]
    columns = words.integers(count, "a block's column", high=block_columns - 1)
    for edges, last in ((row_edges, n), (column_edges, n), (pointers, count)):
        if edges != sorted(edges) or (edges[0], edges[-1]) != (0, last):
            raise InputError(f"the block sizes or pointers do not rise to {last}: correct them")

    entries = [np.empty((3, 0))]
    for row, (first, end) in enumerate(pairwise(pointers)):
        for column in columns[first:end]:
            words.integers(1, "a block's number")
            top, bottom = row_edges[row : row + 2]
            left, right = column_edges[column : column + 2]
            values = words.reals((bottom - top) * (right - left), "M")
            j, i = np.divmod(np.arange(len(values)), bottom - top)
            entries.append(np.array([values, top + i, left + j]))
    values, i, j = np.hstack(entries)
    return sparse.coo_array((values, (i.astype(int), j.astype(int))), shape=(n, n))
