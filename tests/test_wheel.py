import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "lcplab": "framework/lcplab",
    "lcplab_conf": "conf",
    **{f"lcplab_{k}": f"plugins/{k}/lcplab_{k}" for k in ("kernels", "problems", "steppers")},
}


def test_the_wheel_holds_every_file_of_the_five_packages_and_no_other(tmp_path):
    expected = set()
    for name, folder in PACKAGES.items():
        copy = tmp_path / folder
        shutil.copytree(ROOT / folder, copy, ignore=shutil.ignore_patterns("__pycache__"))
        files = (path.relative_to(copy) for path in copy.rglob("*") if path.is_file())
        expected |= {f"{name}/{path.as_posix()}" for path in files}
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    build = "import setuptools.build_meta as backend; backend.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
