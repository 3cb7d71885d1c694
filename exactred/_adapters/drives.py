"""The functions of time that multiply a library's operators, as parameters."""

from collections.abc import Sequence
from typing import Any

from .._base.text import brief


def own_name(drive: Any) -> str | None:
    name = drive if isinstance(drive, str) else getattr(drive, "__name__", None)
    return name if isinstance(name, str) and name.isidentifier() and name != "H0" else None


def drive_names(drives: Sequence[Any]) -> tuple[list[str], list[str]]:
    """A name for each drive, and notes that say which is which.

    A function keeps its name if no other has it. Otherwise drive k is called pk, like a term in a list.
    """
    own = [*map(own_name, drives)]
    plain = [f"p{index}" for index in range(1, len(drives) + 1)]
    names = [
        name if name and own.count(name) == 1 and name not in plain else fallback
        for name, fallback in zip(own, plain)
    ]
    shown = (brief(drive) if isinstance(drive, str) else f"number {k}" for k, drive in enumerate(drives, 1))
    return names, [
        f"{name} stands for the time-dependent coefficient {text}." for name, text in zip(names, shown)
    ]
