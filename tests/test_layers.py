"""The engine's packages form layers. Imports inside functions, and those only for types, count too."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Each may import only those before it. docs/architecture.md shows the same order.
LAYERS = [
    *("errors", "limits", "constants", "progress", "atomic", "locking", "wording", "arrays", "report"),
    *(
        "units",
        "chemistry",
        "thermo",
        "fluids",
        "calphad",
        "formats",
        "store",
        "doubts",
        "equilibrium",
        "sweeps",
    ),
    *(
        "processes",
        "decks",
        "diagrams",
        "convert",
        "estimates",
        "compare",
        "checks",
        "userstore",
        "cases",
        "api",
    ),
]
UI_LIBRARIES = {"textual", "rich", "plotext", "matplotlib"}


def imported_modules(source, package):
    """Return the full dotted name of everything that some source code imports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            module = [*start, *filter(None, [node.module])]
            names += [".".join([*module, alias.name]) for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names.append(ast.unparse(node.args[0]).removeprefix("f").strip("'"))
    return names


def broken_rules(source, package, layer):
    broken = []
    for name in imported_modules(source, package):
        parts = name.split(".")
        if parts[0] in UI_LIBRARIES or (
            parts[0] == "thermoterm" and parts[1:2] not in (["engine"], ["sample_db"])
        ):
            broken.append(f"{name} is outside the engine")
        elif parts[:2] != ["thermoterm", "engine"] or parts[2] == layer:
            continue
        elif LAYERS.index(parts[2]) > LAYERS.index(layer):
            broken.append(f"{name} is in a later layer")
        elif parts[2] == "report" and layer != "cases":
            broken.append(f"{name}: reports are built in cases/ alone")
    return broken


def modules_of(layer):
    folder = ROOT / "engine" / layer
    return sorted(folder.rglob("*.py")) if folder.is_dir() else [folder.with_suffix(".py")]


def test_every_package_has_a_layer():
    top = {path.relative_to(ROOT / "engine").with_suffix("").parts[0] for path in ROOT.glob("engine/**/*.py")}
    assert top - {"__init__"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_imports_only_earlier_layers(layer):
    broken = []
    for path in modules_of(layer):
        package = ["thermoterm", *path.parent.relative_to(ROOT).parts]
        broken += [f"{path.name}: {rule}" for rule in broken_rules(path.read_text("utf-8"), package, layer)]
    assert not broken, "\n".join(broken)


def test_the_ui_builds_no_report():
    builders = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in ROOT.glob("tui/**/*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Report"
    ]
    assert not builders


@pytest.mark.parametrize(
    "source",
    [
        "def late():\n    from thermoterm.engine.store.store import Store",
        "if TYPE_CHECKING:\n    from thermoterm.engine import cases",
        "from ..store import catalog",
        "import thermoterm.engine.checks.api",
        "import_module(f'thermoterm.engine.formats.{name}')",
        "from thermoterm.engine.report import Table",
        "from thermoterm import props",
        "from rich.text import Text",
    ],
)
def test_each_way_of_breaking_the_layers_is_seen(source):
    assert len(broken_rules(source, ["thermoterm", "engine", "thermo"], "thermo")) == 1
