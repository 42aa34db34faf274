"""The packages of the optional extra `cluster`."""

from importlib.util import find_spec

from thermoterm.engine.errors import InputError


def require_extra(package: str, what: str) -> None:
    """Refuse `what`, saying how to install its package, if that is missing."""
    if find_spec(package) is None:
        raise InputError(
            f"{what} needs the package {package}, from the extra 'cluster'. "
            "Install thermoterm again with it: in its folder, pip install '.[cluster]'"
        )
