import random
import warnings

import pytest

import lcplab

PIECES = [b"", b"\0", b"\xff" * 4, b"\n", b" ", b",", b'"', b"-", b"9" * 12, b"e999", b"nan"]


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a new file, whose name gives no hint of the format."""
    paths = (tmp_path / f"file{k}" for k in range(10**6))

    def save(contents):
        path = next(paths)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return save


@pytest.fixture
def survives_damage(saved, capfd):
    """Reads seeded, damaged copies of a file. Each is read, or refused in one line, in silence."""

    def check(contents, *more_paths):
        draw, refusals = random.Random(0), []
        for _ in range(100):
            with warnings.catch_warnings(action="error"):
                try:
                    lcplab.read(saved(damaged(contents, draw)), *more_paths)
                except lcplab.InputError as error:
                    refusals.append(str(error))
        assert len(refusals) > 30
        assert all(message.isprintable() for message in refusals)
        assert capfd.readouterr() == ("", "")

    return check


def damaged(contents, draw):
    """A copy that is cut short, or has parts replaced, lost or doubled."""
    data = bytearray(contents)
    for _ in range(draw.randint(1, 3)):
        i, piece = draw.randint(0, len(data)), draw.choice([*PIECES, draw.randbytes(1)])
        span, new = draw.choice(
            [(1, draw.randbytes(1)), (len(piece), piece), (1, piece), (0, data[i : i + 9])]
        )
        data[i : i + span] = new
    return bytes(data[: draw.randint(0, len(data))] if draw.random() < 0.2 else data)
