import random

import pytest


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
def damaged():
    """Yields seeded copies of some bytes: cut short, or with parts replaced, lost or doubled."""
    pieces = [b"", b"\0", b"\xff" * 4, b"\n", b" ", b",", b'"', b"-", b"9" * 12, b"e999", b"nan"]

    def damage(contents, copies):
        draw = random.Random(0)
        for _ in range(copies):
            data = bytearray(contents)
            for _ in range(draw.randint(1, 3)):
                i, piece = draw.randint(0, len(data)), draw.choice([*pieces, draw.randbytes(1)])
                span, new = draw.choice(
                    [(1, draw.randbytes(1)), (len(piece), piece), (1, piece), (0, data[i : i + 9])]
                )
                data[i : i + span] = new
            yield bytes(data[: draw.randint(0, len(data))] if draw.random() < 0.2 else data)

    return damage
