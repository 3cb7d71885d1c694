"""The commands for open systems and for observables."""

import argparse
from typing import Any

from .._base.errors import InputError
from .._model.model import Model
from .._questions.linear_models import LinearModel
from .._questions.operator_spaces import observables
from .._questions.reduction import reduce
from .._questions.steady_states import StateNeededError, SteadyStates, state_needed, steady_states
from .._systems.lindbladian import Lindbladian
from .answers import Answer, Lines
from .inputs import names_deviation, read_observables, read_point, read_states

_LARGEST_UNASKED = 256  # rows of a density matrix that is printed without --matrices


def measured(system: Model | Lindbladian, options: argparse.Namespace) -> dict[str, Any]:
    """The observables of the command line, or else those of the system's file."""
    if isinstance(system, Model):
        return read_observables(system, options)
    return read_observables(system, options) or system.observables


def _exact_terms(result: Any) -> dict[str, Any]:
    return ({} if result.constant is None else {"constant": result.constant}) | {"terms": result.terms}


def _listed(operators: list[Any], options: argparse.Namespace) -> Any:
    """Sums as text, and matrices under their numbers."""
    if all(hasattr(each, "terms") for each in operators):
        return [*map(str, operators)] if options.json else Lines(map(str, operators))
    dense = [each.to_dense() if hasattr(each, "to_dense") else each for each in operators]
    return dense if options.json else {f"[{index}]": each for index, each in enumerate(dense)}


def reduce_linearly(system: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    """The minimal model for the observables or, if there are none, the model on the reachable space."""
    if options.isometry or options.labels:
        raise InputError("--isometry and --labels have no meaning for an open system or a minimal model")
    chosen = measured(system, options)
    if not chosen and options.minimal and not names_deviation(options):
        raise InputError("--minimal needs what is measured, as in --observable Z0")
    states = read_states(options)
    reduced = reduce(
        system, *states, observables=chosen or None, method=options.method, floats=options.floats
    )
    if not isinstance(reduced, LinearModel):
        cure = "" if chosen else ". For that one, or for formula, name the observables, with --observable"
        raise state_needed(f"reduce needs one, unlike the command observables{cure}")
    reduced.summary()  # this command is for the dimension, which printing alone would not wait for
    extras: dict[str, Any] = {"words": reduced.words} if options.words else {}
    if options.matrices:
        extras |= _exact_terms(reduced) | {"state": reduced.state, "outputs": reduced.outputs}
    return reduced, extras, reduced


def observable_space(system: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    if not (chosen := measured(system, options)):
        raise InputError("say what to measure, as in --observable Z0")
    found = observables(system, chosen, method=options.method, floats=options.floats)
    extras: dict[str, Any] = {"words": found.words} if options.words else {}
    if options.matrices:
        extras |= {"basis": _listed(found.basis(), options)} | _exact_terms(found)
    return found, extras, found


def _survivors(found: SteadyStates, options: argparse.Namespace) -> dict[str, Any]:
    """What --protected adds. The kets are rows, under their factor's position in `undamped`."""
    extras: dict[str, Any] = {"protected": found.protected, "undamped": found.undamped}
    if not options.json:
        extras = {key: Lines([text]) for key, text in found._factor_rows().items()}
    extras["kets"] = {}
    for index, (_, multiplicity) in enumerate(found.undamped):
        if multiplicity > 1:
            extras["kets"][f"[{index}]"] = found.kets(index, undamped=True).T
    return extras


def steady(system: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    states = read_states(options)
    if len(states or system.states) > 1:
        raise InputError("steady takes one state. Choose it with one --state.")
    chosen = measured(system, options)
    has_state = bool(states or system.states)
    state = states[0] if states else None
    within = None
    if options.within:
        if options.protected:
            raise InputError("--protected is about the whole space. Leave out --within.")
        if not has_state:
            raise InputError("--within counts the steady states that a state can reach, and so needs --state")
        within = (states or system.states)[0]
        state = None
    found = steady_states(system, read_point(options), within=within, floats=options.floats)

    extras = _survivors(found, options) if options.protected else {}
    has_limit = has_state or found.is_unique
    system_model = system if isinstance(system, Model) else system.model
    if chosen and (has_limit or options.observable):
        value_of = found.floating_expectation if options.floating else found.expectation
        values = {}
        for name, operator in chosen.items():
            try:
                values[name] = value_of(operator, state)
            except StateNeededError:
                several = "are" if found.is_unique is False else "may be"
                message = f"there {several} several steady states, so an expectation value needs --state"
                raise InputError(message) from None
        extras["floating_expectations" if options.floating else "expectations"] = values
    if has_limit:
        is_expected = not system_model._unbounded and (options.json or not (chosen or found.is_unique))
        if options.matrices or (is_expected and not options.floating and system.dim <= _LARGEST_UNASKED):
            extras["limit"] = found.limit(state)
        if found.touches_cutoff and not found.is_unique and not system_model._unbounded:
            extras["floating_top_weights"] = found.top_weights(state)
    if options.matrices:
        extras |= {"basis": _listed(found.basis(), options), "conserved": _listed(found.conserved(), options)}
    return found, extras, found
