"""The `exactred` command: one run, from its words to its exit status.

The status is 0 on success, 1 if a certificate or a cross-check failed, and 2 for bad input or a limit.
Whatever can be refused is refused before the long work, and the result is printed before any file is written.
"""

import argparse
import io
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._base.errors import ExactredError, InputError
from .._base.jobs import job
from .._base.limits import limits
from .._base.notes import collected_notes
from .._certificates.certificate import export_checker
from .._formats.verification import verify
from .._model.model import Model, require_model
from .._questions.results import json_text
from . import closed_systems
from .alarm import alarm
from .answers import Answer, answer_text, tell
from .correlation_command import run_correlation
from .evolution import evolve
from .floating_answers import run_levels, run_modes
from .formula_commands import run_couplings, run_formula, run_lanczos
from .inputs import names_deviation, read_model, read_point, read_states
from .open_commands import measured, observable_space, steady
from .outputs import require_writable, write_files
from .reading_words import read_options
from .sector_command import require_closed_for_sector, run_sector
from .special_command import run_special
from .symmetries_command import find_symmetries

_QUESTIONS: dict[str, Callable[[Any, argparse.Namespace], Answer]] = {
    "reduce": closed_systems.run_reduce,
    "evolve": evolve,
    "sector": run_sector,
    "levels": run_levels,
    "modes": run_modes,
    "observables": observable_space,
    "steady": steady,
    "correlation": run_correlation,
    "algebra": closed_systems.run_algebra,
    "decompose": closed_systems.run_decompose,
    "sampling": closed_systems.run_sampling,
    "special": run_special,
    "lanczos": run_lanczos,
    "formula": run_formula,
    "couplings": run_couplings,
    "crosscheck": closed_systems.run_crosscheck,
    "lie": closed_systems.run_lie,
    "symmetries": find_symmetries,
    "pauli": closed_systems.run_pauli,
}
_FOR_OPEN_SYSTEMS = (
    "reduce",
    "evolve",
    "modes",
    "observables",
    "steady",
    "correlation",
    "formula",
    "symmetries",
)


def _verify(options: argparse.Namespace) -> int:
    model = read_model(options) if options.model else None
    if model is None and (options.observable or options.jump):
        raise InputError("--observable and --jump need --model")
    verdict = verify(
        Path(options.file),
        model,
        tuple(read_states(options)) or None,
        kind=options.kind,
        observables=measured(model, options) if model and options.observable else None,
        at=read_point(options) or None,
        step=options.step,
        full=options.full,
        floats=options.floats,
        max_steps=options.max_steps,
    )
    print(json_text({"valid": verdict.valid, **asdict(verdict)}) if options.json else verdict)
    if options.files and not options.json:
        print("\n".join(verdict.files))
    return verdict.exit_status


def _run(options: argparse.Namespace) -> int:
    if options.command == "export-checker":
        export_checker(options.file)
        print(f"wrote {options.file}; run it with: python -I -S {options.file} CERTIFICATE")
        return 0
    if options.command == "verify":
        return _verify(options)
    model = read_model(options)
    if options.command not in _FOR_OPEN_SYSTEMS:
        require_model(model)
    if getattr(options, "fixes_parameters", False) and options.at:
        model = model.fixed(read_point(options), floats=options.floats)
    if hasattr(options, "minimal") and names_deviation(options):
        options.minimal = True  # only a linear model can start from an operator
    is_linear = not isinstance(model, Model) or getattr(options, "minimal", False)
    require_closed_for_sector(options, is_linear=is_linear)
    require_writable(options, is_linear=is_linear)
    shows_progress = sys.stderr.isatty()
    # The command reads some input itself, such as observables and files of states.
    with job(shows_progress, None), collected_notes() as notes:
        result, extras, proved = _QUESTIONS[options.command](model, options)
    result._noting(notes)
    vars(result)["_told"] = frozenset(options.told)
    print(answer_text(result, extras, options), flush=True)
    with job(shows_progress, None):
        if options.certificate:
            proved.certificate().save(options.certificate)
        write_files(result, options)
    return 0 if getattr(result, "agrees", True) else 1


def main(words: Sequence[str] | None = None) -> int:
    """Run the command on these words, or on those of the process, and return its exit status."""
    given = list(sys.argv[1:] if words is None else words)
    options = read_options(given)
    options.told = set()  # what has been said on standard error, which the table of results does not repeat

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in options.told:
            options.told.add(str(message))
            tell("warning", str(message))

    try:
        with (
            warnings.catch_warnings(),
            limits(memory=options.max_memory, digits=options.max_digits, seconds=options.max_seconds),
            alarm(),
        ):
            warnings.showwarning = show_warning
            return _run(options)
    except (ExactredError, MemoryError) as error:
        tell("error", str(error) or "the machine ran out of memory")
        return 2


def run() -> None:
    """The entry point, which may change the settings of the whole process."""
    # FLINT does not return to Python during a long call, so only the default handler stops it promptly.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(main())
