"""Warnings that point at the user's own line."""

import sys
import traceback
import warnings


class AmbiguityWarning(UserWarning):
    """The input has two ordinary meanings. The message names the one that was taken, and the other."""


class RoundingWarning(UserWarning):
    """The result is proved for the numbers as they were read, and their rounding may have decided it."""


class CutoffWarning(UserWarning):
    """A state has much weight at a boson's cut-off, or the cut-off damps a mode that would be steady."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn, naming the first caller outside this package."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe()))
    level = next((level for level, name in enumerate(modules, 1) if name.partition(".")[0] != "exactred"), 1)
    warnings.warn(message, category, stacklevel=level)
