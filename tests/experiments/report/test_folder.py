import pytest

from lcplab import InputError
from lcplab.experiments.report import folder


def contents(path):
    return {file.name: file.read_text() for file in path.glob("[!.]*")}


def test_a_report_replaces_the_last_one_and_nothing_else(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    folder.write(tmp_path, {"index.html": b"1", "growth.png": b"1"})
    folder.write(tmp_path, {"index.html": b"2"})
    assert contents(tmp_path) == {"notes.csv": "mine", "index.html": "2"}


def test_nothing_is_written_if_a_users_file_is_in_the_way(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match=r"runs\.csv is not from an earlier report"):
        folder.write(tmp_path, {"index.html": b"1", "runs.csv": b"1"})
    assert contents(tmp_path) == {"runs.csv": "mine"}


def test_a_damaged_list_removes_nothing_outside_the_folder(tmp_path):
    (tmp_path / "mine").write_text("mine")
    folder.write(tmp_path / "report", {})
    (tmp_path / "report" / folder.MANIFEST).write_bytes(b"../mine\n\xff\n\n")
    folder.write(tmp_path / "report", {"index.html": b"1"})
    assert (tmp_path / "mine").exists()


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "report").touch()
    with pytest.raises(InputError, match="choose another --output"):
        folder.write(tmp_path / "report", {"index.html": b"1"})
