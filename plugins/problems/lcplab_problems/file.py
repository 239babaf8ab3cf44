"""Problems from files."""

import lcplab


def file(*, path: str, q_path: str | None = None) -> lcplab.Problem:
    """Any file that `lcplab.read` takes. `q_path` holds q, if `path` holds M alone."""
    return lcplab.read(path, q_path)
