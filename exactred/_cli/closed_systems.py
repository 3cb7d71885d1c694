"""The commands that ask one question about a closed model. Each passes its options on, and no more."""

import argparse
from functools import partial
from types import SimpleNamespace
from typing import Any

from .._base.deadlines import require_time
from .._base.errors import InputError, LimitError
from .._model.model import Model
from .._model.state_input import split_arguments
from .._questions.algebras import algebra
from .._questions.crosschecks import crosscheck
from .._questions.lie import lie_algebra
from .._questions.pauli_tests import pauli_tests
from .._questions.reduction import ReducedModel, reduce
from .._questions.sampling import sampling
from .._questions.structure import decompose
from .._systems.given_models import evolves_densities
from .._systems.lindbladian import Lindbladian
from .answers import Answer, tell
from .inputs import read_floating, read_observables, read_point, read_states
from .open_commands import reduce_linearly
from .sector_command import states_and_sector
from .symmetries_command import block_labels, orbit_labels


def _matrices(reduced: ReducedModel) -> dict[str, Any]:
    """The exact terms and state: those that go with the Gram matrix, and then the Hermitian ones."""
    matrices: dict[str, Any] = {
        "note": "terms and state are in a basis that need not be orthonormal, and go with gram"
    }
    if reduced.constant is not None:
        matrices["constant"] = reduced.constant
    matrices |= {"terms": reduced.terms, "gram": reduced.gram}
    if reduced._state_count:
        matrices["state"] = reduced.state
    try:
        form = reduced._orthonormal
        matrices["orthonormal_terms"] = form.terms
        if reduced._state_count:
            matrices["orthonormal_state"] = form.state_columns
    except LimitError as error:
        require_time()  # a form that is too large is left out, but the end of the user's time ends the job
        tell("note", str(error))
    return matrices


def run_reduce(model: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    if isinstance(model, Lindbladian) or options.minimal:
        return reduce_linearly(model, options)
    if not options.sector and evolves_densities(model, read_states(options), options.floats):
        return reduce_linearly(model, options)
    # The observables are read before the long work, and `write_files` saves them after it.
    options.saved = {"observables": read_observables(model, options) or None, "isometry": options.isometry}
    reduced = reduce(model, *states_and_sector(model, options), method=options.method, floats=options.floats)
    reduced._finish()  # this command is for the proved model, which printing alone would not wait for
    extras: dict[str, Any] = {"words": list(reduced.orbit.words)} if options.words else {}
    extras |= orbit_labels(reduced.orbit, options)
    if options.matrices:
        extras |= _matrices(reduced)
    return reduced, extras, reduced


def run_algebra(model: Model, options: argparse.Namespace) -> Answer:
    found = algebra(model, method=options.method)
    extras = {"words": list(found.words)} if options.words else {}
    return found, extras, found


def run_lie(model: Model, options: argparse.Namespace) -> Answer:
    if options.each_string:
        model = model.overparameterized()
    found = lie_algebra(model, method=options.method)
    found.summary()  # finds the type while progress is still shown
    extras = {"words": found.words} if options.words else {}
    return found, extras, found


def run_pauli(model: Model, _: argparse.Namespace) -> Answer:
    tests = pauli_tests(model)
    return tests, {}, tests


def run_decompose(model: Model, options: argparse.Namespace) -> Answer:
    """The blocks and, if the command or the model has states, their ranks in them."""
    states = read_states(options) or model.states
    if options.certify_ranks and not (options.certificate and states):
        raise InputError("--certify-ranks needs --state and --certificate")
    structure = decompose(model, method=options.method)
    extras = block_labels(structure, options)
    if states:
        ranks = structure.ranks(*states, floats=options.floats)
        extras |= {"ranks": ranks, "orbit_dim": structure._orbit_dim(ranks)}
    if not options.certify_ranks:
        return structure, extras, structure
    certificate = partial(structure.certificate, *states, floats=options.floats)
    return structure, extras, SimpleNamespace(certificate=certificate)


def run_sampling(model: Model, options: argparse.Namespace) -> Answer:
    """With --step, the certificate is that of the step."""
    states = read_states(options)
    if len(states) > 1 or (options.snapshots is not None and options.step is None):
        raise InputError("sampling takes one --state, and --snapshots needs --step")
    found = sampling(model, states[0] if states else None, read_point(options), floats=options.floats)
    extras: dict[str, Any] = {}
    step = None
    if options.step is not None:
        step = found.step(options.step, options.snapshots)
        extras |= step._figures()
        if options.json:
            extras["step"] = step._figures()
    if options.times is not None:
        extras["times"] = found.times(split_arguments(options.times))._figures()
    if options.forbidden is not None:
        ends = split_arguments(options.forbidden)
        if len(ends) != 2:
            raise InputError("--forbidden needs the two ends of an interval, as in 0,2*pi")
        forbidden = found.forbidden_steps(ends[0], ends[1])
        extras["forbidden_steps"] = [forbidden_step.enclosure for forbidden_step in forbidden]
    if options.suggest:
        suggested = found.suggest_step()
        extras["suggested_step"] = {
            "dt": suggested.dt,
            "spans": suggested.spans,
            "floating_condition": suggested.condition,
        }
    return found, extras, step or found


def run_crosscheck(model: Model, options: argparse.Namespace) -> Answer:
    report = crosscheck(
        model,
        *read_states(options),
        basis=read_floating(options.basis),
        snapshots=read_floating(options.snapshots),
        spectrum=read_floating(options.spectrum),
        lanczos=read_floating(options.lanczos),
        at=read_point(options),
        dim=options.dim,
        tolerance=options.tolerance,
        floats=options.floats,
    )
    return report, {}, report
