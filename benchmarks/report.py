"""How the time of `lcplab report` grows from 500 runs to 5,000. Exits 1 if by more than 12 times.

One sweep of 50 runs is logged for real. Its rows are then copied under new seeds, curves included,
which fills a store in seconds rather than minutes.
"""

import csv
import os
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

SWEEP = ["problem=random_monotone", "n=10,20", "q=1,2,3,5,10", "theta=0.5,0.7,0.8,0.9,0.99"]
REAL = 50
TABLES = ("runs", "params", "tags", "metrics", "latest_metrics")
LIMIT = 12


def lcplab(store: Path, *arguments: str) -> tuple[float, float]:
    """The wall and CPU seconds of one command."""

    def clocks() -> tuple[float, float]:
        return time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = clocks()
    subprocess.run(
        [Path(sys.executable).with_name("lcplab"), *arguments],
        env=os.environ | {"MLFLOW_TRACKING_URI": f"sqlite:///{store}"},
        cwd=store.parent,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    after = clocks()
    return after[0] - before[0], after[1] - before[1]


def multiply(store: Path, copies: int) -> None:
    with closing(sqlite3.connect(store)) as database, database:
        for table in TABLES:
            database.execute(f"CREATE TEMP TABLE copy AS SELECT * FROM {table}")
            for seed in range(1, copies):
                database.execute(
                    "UPDATE copy SET run_uuid = printf('%04x', ?) || substr(run_uuid, 5)", [seed]
                )
                if table == "params":
                    database.execute("UPDATE copy SET value = ? WHERE key = 'seed'", [seed])
                database.execute(f"INSERT INTO {table} SELECT * FROM copy")
            database.execute("DROP TABLE copy")


def rows(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text().splitlines()))


def main() -> int:
    times = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lcplab(folder / "real.db", "run", "-m", *SWEEP)
        for size in (500, 5000):
            store = Path(shutil.copy(folder / "real.db", folder / f"{size}.db"))
            multiply(store, size // REAL)
            wall, cpu = min(lcplab(store, "report") for _ in range(2))
            listed = len(rows(folder / "report/runs.csv"))
            counted = sum(int(row["instances"]) for row in rows(folder / "report/means.csv"))
            print(f"{size:>5} runs: {wall:.1f} s, {cpu:.1f} s of CPU; {counted} in the means")
            if not listed == counted == size:
                sys.exit(f"the report lists {listed} runs and counts {counted}")
            times.append((wall, cpu))
    wall, cpu = (large / small for small, large in zip(*times, strict=True))
    print(f"ratio: {wall:.2f}, and {cpu:.2f} of CPU (at most {LIMIT})")
    return int(max(wall, cpu) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
