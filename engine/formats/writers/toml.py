"""Our own format, which holds everything."""

from thermoterm.engine.formats import toml_source
from thermoterm.engine.formats.writers import Writer

WRITER = Writer(
    toml_source.write, lambda substance: "", label=lambda record: record.label, needs_unique_labels=False
)
