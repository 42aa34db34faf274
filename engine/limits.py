"""Hard limits, far above real use. Input past a limit is refused before it costs time or memory."""

from thermoterm.engine.errors import InputError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 256 * 2**20
ARCHIVE_MEMBERS = 20_000
CASE_BYTES = 2**20
DECK_BYTES = 2**20
DECK_PROBLEMS = 2_000
DECK_REACTANTS = 200
DECK_STATES = 100_000
RECORDS = 250_000
ROWS = 5_000_000
FORMULA_LENGTH = 500
FORMULA_NESTING = 20
EQUATION_SPECIES = 60
RANGE_POINTS = 2_000_000
TABLE_TEMPERATURES = 200_000
POINTS_IN_MEMORY = 2_000_000
VALUES_IN_MEMORY = 250_000_000
POINT_COLUMNS = 500
POINT_CELLS = 25_000_000
SWEEP_POINTS = 1_000_000_000
POINTS_AS_TEXT = 250_000
CELLS_IN_WORKBOOK = 10_000_000  # beyond the tables that were asked for by name
VALUES_AS_JSON = 25_000_000
JOBS = 512
TEMPERATURE = 1e6


def require_within(count: float, limit: float, what: str, advice: str = "") -> None:
    """Refuse `count` of `what` (a plural noun) if it is past `limit`."""
    if not count <= limit:
        shown = f"{count:,.0f}" if count < 1e15 else f"{count:.3g}" if count < 1e300 else "over 1e+300"
        raise InputError(f"Too many {what}: {shown}, and the limit is {limit:,.0f}. {advice}".strip())
