"""Reading a path in any format."""

from pathlib import Path

from thermoterm.engine.formats import nasa9, toml_source
from thermoterm.engine.formats.reading import Reading, ReadOptions


def read_path(path: Path, options: ReadOptions) -> Reading:
    import lzma

    data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    return (toml_source if path.suffix == ".toml" else nasa9).read(data.decode(), str(path), options)
