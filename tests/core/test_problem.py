import numpy as np
import pytest
from scipy import sparse

import lcplab

EYE = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"M": [[1, 2]]}, r"M has shape \(1, 2\).*square"),
        ({"M": [[1, 2], [3]]}, "different lengths"),
        ({"M": [[1, np.nan], [0, 1]]}, r"M\[0, 1\] is nan"),
        ({"M": sparse.csc_array([[1, 0], [np.inf, 1]])}, r"M\[1, 0\] is inf"),
        ({"M": [[1j, 0], [0, 1]]}, "complex"),
        ({"M": [["1", "0"], ["0", "1"]]}, "not real numbers"),
        ({"M": sparse.coo_array((10**12, 10**12))}, "GB"),
        ({"q": [1, 2, 3]}, "needs 2 entries"),
        ({"q": [1, None]}, r"q\[1\] is nan"),
        ({"q": np.array([1, np.complex128(1j)], dtype=object)}, "complex"),
        ({"kappa": -1}, "kappa >= 0"),
        ({"x0": [1, 0]}, r"x0\[1\]=0 must lie in \(0, inf\)"),
        ({"x0": [1, 1]}, r"\(M x0 \+ q\)\[1\]=0 must be > 0"),
        ({"upper": -1}, r"lower\[0\]=0 exceeds upper\[0\]=-1"),
        ({"lower": [0, np.inf]}, r"lower\[1\] is inf"),
    ],
)
def test_bad_data_are_named(arguments, message):
    with pytest.raises(lcplab.InputError, match=message):
        lcplab.Problem(**{"M": EYE, "q": [1, -1], **arguments})


@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_every_sparse_type_is_taken(layout, family):
    M = getattr(sparse, f"{layout}_{family}")(np.array([[2, 1], [0, 4]], dtype=np.uint8))
    assert sparse.issparse(lcplab.Problem(M, [-4, -8]).M)
    assert lcplab.solve(M, [-4, -8]).x == pytest.approx([1, 2])


def test_the_data_are_copied():
    M, q = np.eye(2), np.ones(2)
    problem = lcplab.Problem(M, q)
    M[0, 0] = q[0] = 7
    assert problem.M[0, 0] == problem.q[0] == 1


def test_the_residual_with_bounds():
    problem = lcplab.Problem(EYE, [-5, 1], lower=[0, None], upper=[2, None])
    assert problem.residual([2, -1]) == 0
    assert problem.residual([1.5, -1.25]) == 0.5
