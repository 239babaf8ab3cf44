"""Sweeps, tracking and reports. Importing this loads none of Hydra, MLflow and pandas."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load_runs"]


def load_runs(experiment: str | None = None) -> pd.DataFrame:
    """The runs of an MLflow experiment, one row each, failures included.

    The default is the experiment most recently logged to. The columns are `method`, `instance`,
    `status`, `superseded`, and the params, final metrics and tags under their MLflow keys.
    """
    from lcplab.experiments.report.runs import Experiment

    return Experiment.load(experiment).runs
