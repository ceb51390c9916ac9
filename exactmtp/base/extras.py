"""Optional dependencies."""

import importlib
from typing import Any

from exactmtp.base.errors import InputError


def require(module: str, extra: str) -> Any:
    """The module, or an error that says what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        cure = f'install it, or run `pip install ".[{extra}]"` in a checkout of exactmtp'
        raise InputError(f"this needs {package}, which cannot be imported: {cure}") from error
