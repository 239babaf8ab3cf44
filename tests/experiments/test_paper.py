import csv
from importlib.resources import files

PUBLISHED = files("lcplab.experiments").joinpath("published.csv").read_text().splitlines()


def test_reproduce_recomputes_every_cell(command, logged):
    done = command("reproduce")
    assert done.code == 0
    keys = ("problem", "n", "kernel", "q", "theta")
    runs = {tuple(r.data.params.get(k, "") for k in keys): r.data for r in logged("reproduce")}
    cells = list(csv.DictReader(PUBLISHED))
    assert len(runs) == len(cells) == 149
    total = 0
    for cell in cells:
        run = runs[tuple(cell[key] for key in keys)]
        assert run.tags["status"] == "solved"
        if cell["method"] == "kernel":
            assert f"{run.metrics['n_mu']:.2e}" == cell["gap"]
            assert run.metrics["iterations"] <= int(cell["iter"])
            total += run.metrics["iterations"]
    assert total <= 1420
    assert done.out.count("142 of 142") == 2
    assert f"{total:,.0f} in all" in done.out
    assert "log 9 / 22 12 / 26 14 / 28" in " ".join(done.out.split())
