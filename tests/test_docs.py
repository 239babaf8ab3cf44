"""The examples in the README and docs/ work. docs/contributing.md explains the conventions."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^(?:<!-- test: (\w+) ([^\n]*) -->\n)?```(\w*)\n(.*?)^```", re.M | re.S)
PIP = "python -m pip install -q --no-deps --no-build-isolation --no-index --target site"


def script(page):
    """A Python program that runs the page's blocks, so that they share one namespace."""
    yield "from pathlib import Path as _Path\nfrom subprocess import run as _run"
    for directive, argument, language, text in BLOCK.findall(page.read_text()):
        if directive == "file":
            yield f"_Path({argument!r}).parent.mkdir(parents=True, exist_ok=True)"
            yield f"_Path({argument!r}).write_text({text!r})"
        elif directive != "skip" and language == "python":
            yield text
        elif directive != "skip" and language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                code = int(line.endswith("# exits 1"))
                command = f"{line.partition('  #')[0]} {argument}".replace("pip install", PIP)
                yield f"assert _run({command!r}, shell=True).returncode == {code}, {command!r}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, empty_store, request):
    program = "\n".join(script(page))
    if "LCPLAB_DATA" in program or "+experiment=public" in program:
        request.getfixturevalue("data")
    for folder in ("examples", "benchmarks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(empty_store, tmp_path)
    (tmp_path / "page.py").write_text(program)
    environment = os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONPATH": str(tmp_path / "site"),
    }
    environment.pop("MLFLOW_TRACKING_URI", None)
    done = subprocess.run(
        [sys.executable, "page.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            assert not anchor or anchor in anchors(target), (page.name, file, anchor)


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*\]\(docs/(.*\.md)\)", PAGES[0].read_text(), re.M))
    assert listed == {page.name for page in PAGES[1:]}
