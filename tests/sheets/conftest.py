import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parent))  # for the modules that write the sheets


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
