"""`exactred lanczos`, `exactred formula` and `exactred couplings`."""

import argparse
from typing import Any

from .._base.errors import InputError
from .._base.notes import note
from .._model.model import Model
from .._numbers.printing import sympy_latex
from .._questions.formulas import eigenstate_couplings
from .._questions.lanczos import lanczos
from .._questions.reduction import reduce
from .._questions.sectors import sector
from .._systems.lindbladian import Lindbladian, as_system
from .answers import Answer, Lines
from .inputs import read_point, read_states
from .open_commands import measured


def _one_state(options: argparse.Namespace) -> Any:
    """None stands for the model's own state."""
    states = read_states(options)
    if len(states) > 1:
        raise InputError(f"{options.command} takes one --state")
    return states[0] if states else None


def _refuse_certificate(options: argparse.Namespace) -> None:
    if options.certificate:
        raise InputError("a formula has no certificate. Leave out --certificate.")


def _written(expression: Any, options: argparse.Namespace) -> Any:
    """A formula, which is never cut short."""
    text = sympy_latex(expression) if options.latex else str(expression)
    return text if options.json else Lines([text])


def _with_latex(result: Any, options: argparse.Namespace) -> dict[str, Any]:
    if not options.latex:
        return {}
    return {"latex": result.to_latex() if options.json else Lines([result.to_latex()])}


def run_lanczos(model: Model, options: argparse.Namespace) -> Answer:
    chain = lanczos(model, _one_state(options), read_point(options), floats=options.floats)
    extras = _with_latex(chain, options)
    if options.moments is not None:
        extras["moments"] = chain.moments(options.moments)
    if options.complexity:
        # sympy cannot print a very long number as text, but a `Number` can.
        complexity = chain.mean_complexity
        extras["mean_complexity"] = _written(complexity.to_sympy() if options.latex else complexity, options)
    if options.amplitude:
        extras["amplitude"] = _written(chain.amplitude(), options)
    targets = {"revival": None} if options.revival else {}
    if options.target is not None:
        (targets["transfer"],) = read_states(argparse.Namespace(state=[options.target]))
    for name, target in targets.items():
        move = chain.transfer(target, floats=options.floats)
        chain._noting(move.notes)
        if options.json:
            extras[name] = move._attributes("verdict", "time", "reason")
        elif move.time is None:
            extras[name] = Lines([f"{move.verdict}: {move.reason}"])
        else:
            extras[name] = Lines([f"first at t = {_written(move.time, options)[0]}"])
    if options.certificate:
        note("the certificate proves the dimension alone. The rest is exact too, but has no certificate.")
    return chain, extras, chain


def run_formula(model: Model | Lindbladian, options: argparse.Namespace) -> Answer:
    """An observable's long-time average or, with no observable, the characteristic polynomial."""
    _refuse_certificate(options)
    observables = measured(model, options)
    if isinstance(model, Model) and not observables:
        within = read_states(options)
        if not within and not model.states:
            model._require_finite("a polynomial with no --state")
            within = [sector(model, {})]
        reduced = reduce(model, *within, floats=options.floats)
        if not hasattr(reduced, "characteristic_polynomial"):
            raise InputError("a deviation or a mixed state has no energies. Give a vector, or --observable.")
        polynomial = reduced.characteristic_polynomial()
        return reduced, {"characteristic_polynomial": _written(polynomial, options)}, reduced
    if len(observables) != 1:
        raise InputError("a steady formula is for one observable, as in --observable Z0")
    linear = reduce(as_system(model), _one_state(options), observables=observables, floats=options.floats)
    formula = linear.steady_formula(next(iter(observables)))
    return formula, _with_latex(formula, options), formula


def run_couplings(model: Model, options: argparse.Namespace) -> Answer:
    _refuse_certificate(options)
    found = eigenstate_couplings(model, _one_state(options), floats=options.floats)
    return found, _with_latex(found, options), found
