"""Multizone building airflow: solve a building, step through a run, or sweep over its variants."""

from . import _native
from ._models import check, load
from ._native import Checkpoint
from ._solve import Result, solve
from ._stepper import State, Stepper
from ._sweep import sweep
from .errors import Diagnostic, NetsimError, NetsimWarning

__version__: str = _native.VERSION
__all__ = [
    "Checkpoint",
    "Diagnostic",
    "NetsimError",
    "NetsimWarning",
    "Result",
    "State",
    "Stepper",
    "check",
    "load",
    "solve",
    "sweep",
]
