"""What counts as one method and as one instance. Equal labels mean the same thing."""

import re
from collections.abc import Collection, Iterable
from pathlib import PureWindowsPath

import pandas as pd

CONDITIONS = ("stop", "eps", "max_iterations", "time_limit", "backend", "threads", "repeats")
"""Params that belong to neither the method nor the instance."""
NONE = "–"
"""The label of what has nothing to be named by."""


def instances(runs: pd.DataFrame, without: Collection[str] = ()) -> pd.Series:
    """The problem with its size, its parameters and its seed."""
    parts = {"problem": setting(runs, "problem")}
    for key in (*_parameters(runs, "problem"), "n", "seed"):
        if key == "problem.path":
            parts[key] = _file_names(setting(runs, key))
        elif key == "problem.n":  # the size asked for, where the generator gave another
            asked = setting(runs, key)
            several = asked.groupby([parts["problem"], setting(runs, "n")]).transform("nunique") > 1
            parts[key] = (f"{key}=" + asked).where(several & (asked != ""), "")
        elif key == "n" or _varies(runs, key, "problem"):
            parts[key] = _assignment(runs, key)
    return _joined(parts, without)


def methods(runs: pd.DataFrame, without: Collection[str] = ()) -> pd.Series:
    """The kernel and the stepper with their parameters, θ and τ."""
    parts = {"kernel": setting(runs, "kernel"), "q": _assignment(runs, "q")}
    for key in _parameters(runs, "kernel"):
        if _varies(runs, key, "kernel"):
            parts[key] = _assignment(runs, key)
    stepper = setting(runs, "stepper")
    parts["stepper"] = stepper.where((parts["kernel"] == "") | (stepper.nunique() > 1), "")
    for key in (*_parameters(runs, "stepper"), "theta", "tau"):
        if _varies(runs, key, "stepper"):
            parts[key] = _assignment(runs, key)

    # A method that met one instance under two tolerances, say, is two methods.
    method, instance = _joined(parts), instances(runs)
    for key in CONDITIONS:
        value = setting(runs, key).replace("", "default")
        clash = value.groupby([method, instance]).transform("nunique") > 1
        parts[key] = (f"{key}=" + value).where(method.isin(method[clash]), "")
    return _joined(parts, without)


def setting(runs: pd.DataFrame, key: str) -> pd.Series:
    """A param as text, empty where absent. A rule in n stands for the numbers that it gave."""
    if key not in runs:
        return pd.Series("", index=runs.index, dtype=object)
    text = pd.Series([_text(value) for value in runs[key]], index=runs.index, dtype=object)
    if f"{key}_rule" in runs:
        rule = setting(runs, f"{key}_rule")
        return text.where(rule == "", rule)
    return text


def in_order(labels: Iterable[str]) -> list[str]:
    """The distinct labels, sorted so that n=20 comes before n=100 and 0.25 before 0.5."""

    def key(label: str) -> tuple[list[str | float], str]:
        pieces = re.split(r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)", label)
        return [float(piece) if i % 2 else piece for i, piece in enumerate(pieces)], label

    return sorted(set(labels), key=key)


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _parameters(runs: pd.DataFrame, plugin: str) -> list[str]:
    return sorted(key for key in runs if key.startswith(f"{plugin}."))


def _varies(runs: pd.DataFrame, key: str, plugin: str) -> bool:
    """Whether a label needs `key`. That some plugins do not take it is no reason."""
    text = setting(runs, key)
    per_plugin = text.groupby(setting(runs, plugin)).nunique()
    return bool(text[text != ""].nunique() > 1 or (per_plugin > 1).any())


def _assignment(runs: pd.DataFrame, key: str) -> pd.Series:
    text = setting(runs, key)
    return (f"{key.split('.', 1)[-1]}=" + text).where(text != "", "")


def _file_names(paths: pd.Series) -> pd.Series:
    """The paths without their folders, unless two files share a name."""
    names = paths.map(lambda path: PureWindowsPath(path).name)  # splits at both kinds of slash
    return names.where(paths.groupby(names).transform("nunique") == 1, paths)


def _joined(parts: dict[str, pd.Series], without: Collection[str] = ()) -> pd.Series:
    """Leaving out a plugin leaves out its parameters too."""
    kept = pd.DataFrame(
        {k: text for k, text in parts.items() if not {k, k.split(".")[0]} & {*without}}
    )
    labels = [" ".join(filter(None, row)) or NONE for row in kept.to_numpy()]
    return pd.Series(labels, index=kept.index)
