import runpy
import sys
from pathlib import Path

import numpy as np

SCRIPT = Path(__file__).parents[2] / "examples" / "central_path.py"


def test_it_draws_the_true_central_path(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(SCRIPT), str(tmp_path / "path.png")])
    names = runpy.run_path(str(SCRIPT))
    problem, path = names["problem"], names["path"]
    products = path.x * (path.x @ problem.M.T + problem.q)
    assert len(path) > 100
    np.testing.assert_allclose(products / path.mu[:, None], 1, rtol=1e-3)
    np.testing.assert_allclose(names["iterates"][-1], problem.solution, atol=0.05)
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")
