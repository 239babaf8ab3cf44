import math

import numpy as np
import pytest
from scipy import sparse

import lcplab
from lcplab.analysis import handicap


def kappa_of(M, d):
    """κ(d) for each column of d."""
    p = d * (M @ d)
    with np.errstate(divide="ignore"):
        return -p.sum(axis=0) / (4 * p.clip(min=0).sum(axis=0))


def test_two_by_two_agrees_with_a_scan_of_all_directions():
    random, angle = np.random.default_rng(0), np.linspace(1e-7, np.pi - 1e-7, 20_001)
    seen = set()
    for _ in range(100):
        M = random.normal(size=(2, 2))
        np.fill_diagonal(M, abs(M.diagonal()) / 2)
        found, scanned = handicap(M), kappa_of(M, np.array([np.cos(angle), np.sin(angle)])).max()
        assert found.exact
        assert found.bound == pytest.approx(max(scanned, 0), rel=1e-3, abs=1e-6)
        if found.bound:
            assert kappa_of(M, found.witness) == pytest.approx(found.bound)
        seen.add(found.bound if found.bound in (0, math.inf) else 1)
    assert seen == {0, 1, math.inf}


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_lee(scale):
    found = handicap(scale * lcplab.problem("lee").M)
    assert (found.bound, found.exact) == (pytest.approx(0.25), True)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_singular_semidefinite_matrix_has_none(form):
    B, K = np.random.default_rng(1).normal(size=(2, 30, 30))
    found = handicap(form(B[:, :3] @ B[:, :3].T + K - K.T))
    assert (found.bound, found.witness, found.exact) == (0, None, True)


@pytest.mark.parametrize(("n", "kappa"), [(5, 1), (30, 10)])
def test_it_finds_a_planted_handicap_and_no_more(n, kappa):
    problem = lcplab.problem("handicap", n=n, kappa=kappa)
    found = handicap(problem)
    assert (found.bound, found.exact) == (pytest.approx(kappa), False)
    assert kappa_of(problem.M, found.witness) == pytest.approx(kappa)


def test_it_reaches_the_known_bound_for_csizmadia():
    M = lcplab.problem("csizmadia", n=8).M
    found = handicap(M)
    assert found.bound == pytest.approx(255.75)
    assert kappa_of(M, found.witness) == pytest.approx(found.bound)


@pytest.mark.parametrize("M", [[[-1]], [[0, 1], [0, 0]], [[1, 2, 0], [2, 1, 0], [0, 0, 1]]])
def test_a_matrix_that_is_not_sufficient_has_an_infinite_one(M):
    assert handicap(M).bound == math.inf
