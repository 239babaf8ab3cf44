import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public test problems, which are not part of the project."""
    folder = os.environ.get("LCPLAB_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("LCPLAB_DATA does not name the folder of public test problems")
    return Path(folder)
