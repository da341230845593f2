"""Reading and checking models."""

import json
from typing import Any

from . import _native
from ._request import Model, Path, encode, model_source
from .errors import Diagnostic, _warn


def load(file: Path) -> dict[str, Any]:
    """A building file or a CONTAM project as a dict, to change and then solve. It names its files in full."""
    text, warnings = _native.load(file)
    _warn(Diagnostic(*fields) for fields in warnings)
    building: dict[str, Any] = json.loads(text)
    return building


def check(model: Model) -> list[Diagnostic]:
    """The warnings of `netsim check`. Errors are raised as a `NetsimError`."""
    return [Diagnostic(*fields) for fields in _native.check(encode(model_source(model)))]
