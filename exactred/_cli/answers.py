"""What a command hands back, and how it is printed.

Results go to standard output, as a table or as one JSON object. Notes, warnings and errors go to standard
error, so that the output can be piped.
"""

import argparse
import sys
from typing import Any, TypeAlias

from .._questions.results import Result, json_text, shown, table_text
from .shell_wording import in_shell_words, shell_message

# The result to print, more figures to print after it, and the object whose certificate is saved.
Answer: TypeAlias = tuple[Result, dict[str, Any], Any]


class Lines(list[str]):
    """A value that a table prints whole, with an item on each line."""


def answer_text(result: Result, extras: dict[str, Any], options: argparse.Namespace) -> str:
    """The result with the figures that the options asked for. Those are never cut short."""
    if options.json:
        return json_text(result.summary() | extras)
    # A result may print its small matrices. They are left out if they go to a file, or beside other figures.
    if not extras and getattr(options, "output", None) is None:
        return in_shell_words(str(result))
    rows = {}
    for key, value in extras.items():
        rows[key] = "\n".join(value) if isinstance(value, Lines) else shown(value, limit=None)
    return in_shell_words(table_text(result._arranged(result._figure_rows() | rows)))


def tell(kind: str, message: str) -> None:
    """Print a note, a warning or an error."""
    print(f"{kind}: {shell_message(message)}", file=sys.stderr)
