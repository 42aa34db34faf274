"""Where the user's files and the bundled ones live."""

import os
from pathlib import Path

BUNDLED_ORDER = ("nasa", "supplement", "chemsep")
USER_SOURCE = "user"  # the user's edits


def home() -> Path:
    if given := os.environ.get("THERMOTERM_HOME"):
        return Path(given).expanduser()
    from platformdirs import user_data_path

    return user_data_path("thermoterm", appauthor=False)


def cache_folder() -> Path:
    if os.environ.get("THERMOTERM_HOME"):
        return home() / "cache"
    from platformdirs import user_cache_path

    return user_cache_path("thermoterm", appauthor=False)


def sources_folder() -> Path:
    return home() / "sources"


def bundled_folder() -> Path:
    from thermoterm import sample_db

    return Path(sample_db.__file__).parent
