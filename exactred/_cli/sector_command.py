"""`exactred sector`, and the option `--sector` of the commands that take a subspace."""

import argparse
from typing import Any

from .._base.errors import InputError
from .._methods.sectors.label_reading import written_labels
from .._model.model import Model
from .._questions.sectors import Sector, sector
from .answers import Answer
from .inputs import read_states


def _read_sector(model: Model, options: argparse.Namespace) -> Sector:
    if options.certificate:
        raise InputError("a sector has no certificate. Leave out --certificate, or take a state's orbit.")
    pairs = []
    for text in options.sector:
        pairs += written_labels(text)
    return sector(model, pairs, floats=options.floats)


def require_closed_for_sector(options: argparse.Namespace, *, is_linear: bool) -> None:
    """Refuse --sector where it would be ignored."""
    if not getattr(options, "sector", None):
        return
    if is_linear:
        raise InputError("--sector is for a closed model, with no --minimal and no jumps")
    if options.command == "reduce" and (options.words or options.plot):
        raise InputError("a sector is not grown from a state, so it has no --words and no --plot")


def states_and_sector(model: Model, options: argparse.Namespace) -> list[Any]:
    """What `reduce` takes after the model."""
    states = read_states(options)
    return [_read_sector(model, options), *states] if options.sector else states


def run_sector(model: Model, options: argparse.Namespace) -> Answer:
    found = _read_sector(model, options)
    return found, {}, found
