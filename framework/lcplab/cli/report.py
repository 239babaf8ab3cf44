"""Turn the runs of an MLflow experiment into a page, with CSV and LaTeX tables and figures."""

import sys
from collections.abc import Sequence
from pathlib import Path

from lcplab.cli._parser import Parser


def main(arguments: Sequence[str]) -> int:
    parser = Parser("report", __doc__)
    parser.add_argument(
        "--experiment", metavar="NAME", help="default: the one most recently logged to"
    )
    parser.add_argument(
        "--output", metavar="DIR", type=Path, default=Path("report"), help="default: report"
    )
    options = parser.parse_args(arguments)

    from lcplab.experiments.report import build, folder, runs  # slow, so not for --help

    experiment = runs.Experiment.load(options.experiment)
    why = " (the one most recently logged to)" if options.experiment is None else ""
    report = build.build(experiment)
    output = options.output.expanduser()
    folder.write(output, report.files)
    print(f"Experiment {experiment.name!r}{why}: {report.summary}.", flush=True)
    for warning in report.warnings:
        print(f"lcplab: warning: {warning}", file=sys.stderr)
    print(f"Open {(output / build.PAGE).resolve().as_uri()}")
    return 0
