import itertools
from types import SimpleNamespace

import pytest

from lcplab.experiments.report import runs

USUAL = {"kernel": "log", "stepper": "line_search", "problem": "murty", "n": 10, "eps": 1e-6}


@pytest.fixture(scope="session")
def run():
    """Makes a run as MLflow returns it. A param that is None is absent."""
    clock = itertools.count()

    def make(steps=10, status="solved", tags=(), **params):
        metrics = {"iterations": float(steps), "cpu_time": steps / 1000, "gap": 1e-7}
        tick = next(clock)
        return SimpleNamespace(
            info=SimpleNamespace(start_time=tick, run_id=f"run{tick}"),
            data=SimpleNamespace(
                params={k: str(v) for k, v in (USUAL | params).items() if v is not None},
                metrics={} if status == "error" else metrics,
                tags={"status": status, **dict(tags)},
            ),
        )

    return make


@pytest.fixture(scope="session")
def experiment():
    """Makes an experiment of such runs with no store behind it. All have one short curve."""
    curve = [SimpleNamespace(step=step, value=10.0**-step) for step in range(5)]
    client = SimpleNamespace(get_metric_history=lambda run_id, key: curve)
    return lambda logged, name="test": runs.Experiment(name, runs._frame(logged), 0, client)
