"""Bytes to text, for every reader."""


def decode(data: bytes, file: str) -> tuple[str, str]:
    """Return the text, with plain line ends, and the name of its encoding."""
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return data.decode(encoding, "replace").replace("\r\n", "\n"), encoding
