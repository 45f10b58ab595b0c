import shutil

import pytest
from releases import FOLDER


@pytest.fixture
def old_home(home, release):
    return shutil.copytree(FOLDER / release / "home", home)
