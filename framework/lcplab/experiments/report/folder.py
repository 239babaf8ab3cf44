"""Writing a report into a folder that may hold other people's files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from lcplab.require import InputError

MANIFEST = ".lcplab-report"
"""Lists the files that a report wrote. No others are ever replaced or removed."""


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    """Put `files` in `folder`, in place of the report that was there."""
    manifest = folder / MANIFEST
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = {path.name for path in folder.iterdir()}
        listed = manifest.read_text("utf-8", "replace").splitlines() if manifest.exists() else []
        ours = present.intersection(listed)
        for name in files:
            if name not in ours and (folder / name).exists():
                raise InputError(
                    f"{folder / name} is not from an earlier report and would be overwritten: "
                    "move it, or choose another --output"
                )
        _record(manifest, ours.union(files))  # first, so that an interrupted report can be redone
        for name, content in files.items():
            (folder / name).write_bytes(content)
        for name in ours.difference(files):
            (folder / name).unlink()
        _record(manifest, files)
    except OSError as error:
        raise InputError(
            f"cannot write the report to {folder} ({error.strerror}): choose another --output"
        ) from None


def _record(manifest: Path, names: Iterable[str]) -> None:
    manifest.write_text("".join(f"{name}\n" for name in sorted(names)), "utf-8")
