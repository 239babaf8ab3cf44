"""From a path to bytes and from bytes to text, within the machine's memory."""

import codecs
import gzip
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lcplab import require
from lcplab.require import InputError

CHUNK = 1 << 24

_MARKS = {  # UTF-32's marks come first, as one of them begins like UTF-16's
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\x1a": "",  # the end-of-file mark of DOS
    "\ufeff": "",
    "\u200b": "",
    "\xa0": " ",
    "\u202f": " ",
    "\u2212": "-",
}


def require_room(size: int) -> None:
    """Refuse contents of more than 1/16 of the memory, which parsing could exhaust."""
    require.memory(f"reading {size / 1e9:.3g} GB or more", n=0, nonzeros=size / 4)


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around a library's parser, which may raise anything when a file is damaged."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(f"the {kind} data are damaged ({cause}): save the file again") from None


def load(path: Path) -> bytes:
    """The contents of a file or pipe, unpacked if gzipped."""
    try:
        with path.open("rb") as file:
            require_room(os.fstat(file.fileno()).st_size)
            data = b"".join(_chunks(file))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{cause.lower()}: give the path of a readable file") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    with parsing("gzip"), gzip.open(io.BytesIO(data)) as packed:
        size = sum(map(len, _chunks(packed)))  # measured first, as gzip does not declare it
        packed.seek(0)
        return packed.read(size)


def decode(data: bytes) -> str:
    """Text with plain line ends, spaces and minus signs, whatever encoding it was saved in."""
    encoding = next((name for marks, name in _MARKS.items() if data.startswith(marks)), "utf-8")
    head = data[:200]
    if encoding == "utf-8" and 4 * head.count(0) > len(head):  # UTF-16 without a mark
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # a legacy code page: all of them agree on digits and signs
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    if "\0" in text:
        raise InputError("the format is not known: save it as CSV, .npy, .npz, or .mat with -v7")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text


def _chunks(file: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(CHUNK):
        size += len(chunk)
        require_room(size)
        yield chunk
