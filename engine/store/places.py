"""Where the user's files and the bundled ones live."""

import os
from pathlib import Path

# The names of the sources that come with thermoterm. Each is a file in sample_db.
NASA_SOURCE = "nasa"
SUPPLEMENT_SOURCE = "supplement"  # substances that NASA lacks
MINERALS_SOURCE = "minerals"
NBS_SOURCE = "nbs"  # measured at 298.15 K, and estimated above
GAP_FILLERS = (MINERALS_SOURCE, NBS_SOURCE)
FLUIDS_SOURCE = "chemsep"
AQUEOUS_SOURCE = "aqueous"  # solutes; opened only when one is asked for
BUNDLED_ORDER = (NASA_SOURCE, SUPPLEMENT_SOURCE, MINERALS_SOURCE, NBS_SOURCE, FLUIDS_SOURCE, AQUEOUS_SOURCE)
# A user may have a source of one of these names from release 0.1.0. It keeps the name.
ONCE_FREE_NAMES = (MINERALS_SOURCE, NBS_SOURCE, AQUEOUS_SOURCE)
USER_SOURCE = "user"  # the user's edits
# The sources in use, unless the settings name others.
DEFAULT_ORDER = (USER_SOURCE, NASA_SOURCE, SUPPLEMENT_SOURCE, MINERALS_SOURCE, NBS_SOURCE)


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


def databases_folder() -> Path:
    """Imported alloy databases are kept here, unchanged."""
    return home() / "databases"


def bundled_folder() -> Path:
    from thermoterm import sample_db

    return Path(sample_db.__file__).parent
