"""The parts of a model file that make an open system: its jumps, its observables and its mixed states."""

from collections.abc import Callable
from typing import Any

from .._base.errors import InputError, located
from .._base.text import shorten
from .._model.saving import MISPLACED_KEYS
from .._operators.parameters import monomial_key
from .._systems.densities import mixture
from .._systems.jumps import Several, several_operators
from .._systems.parametric_jumps import ParametricJump
from .._systems.rates import SavedRate
from .documents import coefficient, require_keys
from .powers import read_powers
from .table_values import as_list, as_table

Read = Callable[[Any], Any]


def _shape(value: Any) -> tuple[int, ...]:
    return (len(value), *_shape(value[0])) if isinstance(value, list) and value else ()


def _jump(value: Any, operator: Read) -> Any:
    """An operator, or { polynomial = [[POWERS, OPERATOR], ...] } for a jump with parameters."""
    if not isinstance(value, dict) or "polynomial" not in map(str.lower, value):
        return operator(value)
    pairs = as_list(require_keys(value, ("polynomial",), "a jump")["polynomial"], "polynomial")
    if not pairs or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError('a polynomial lists powers with operators, as in [[{ u = 1 }, "a0"], [{}, "a1"]]')
    parts = {}
    for powers, part in pairs:
        monomial = read_powers(as_table(powers, "powers"))
        if "" in monomial or monomial_key(monomial) in parts:
            raise InputError("a polynomial needs named parameters, and each product of them once")
        parts[monomial_key(monomial)] = (monomial, operator(part))
    return ParametricJump(tuple(parts.values()))


def _operators(value: Any, operator: Read) -> Several:
    """One operator, or a list of them. An entry of a matrix may be a pair [re, im]."""
    if _shape(value) == (2, 2, 2):
        raise InputError(
            "this could be two 2 × 2 matrices, or one whose entries are pairs [re, im]. Write each matrix as"
            ' { size = 2, entries = [[row, column, "1+2i"], ...] }.'
        )
    shape = _shape(value)
    has_pairs = len(shape) == 3 and shape[0] == shape[1] and shape[2] == 2
    listed = [value] if has_pairs else several_operators(value)
    return Several(_jump(jump, operator) for jump in listed)


def require_no_number(rate: str, jump: Any) -> None:
    """Refuse Sm0 = 0.1. A multiple of the identity does nothing as a jump, so the two sides are exchanged."""
    if not isinstance(jump, str | int) or (isinstance(jump, str) and "I" in jump):
        return
    try:
        number = coefficient(jump)
    except InputError:
        return
    if number:
        raise InputError(
            f"the jump of the rate {shorten(rate)!r} is the number {shorten(str(jump))}, and no operator. The"
            ' rate goes first, as in "0.1" = "Sm0" in a file, or --jump 0.1=Sm0.'
        )


def read_jumps(value: Any, operator: Read) -> Any:
    """A table from rate to operators, or operators with the fixed rate 1."""
    if not isinstance(value, dict):
        with located("jumps"):
            return _operators(value, operator)
    jumps = {}
    for rate, own in getattr(value, "pairs", value.items()):
        if rate in (*MISPLACED_KEYS, "hamiltonian", "observables", "version") or isinstance(own, bool):
            raise InputError(
                f"`{rate}` stands under [jumps], so it would be a rate. Move it above that line."
            )
        if rate.isdigit() and isinstance(own, dict) and all(map(str.isdigit, own)):
            raise InputError('a rate with a decimal point needs quotes, as in "0.1" = "Sm0"')
        if rate in jumps:
            raise InputError(f"the rate {shorten(rate)!r} is listed twice. Give it one list of jumps.")
        # Files are saved with a list for each rate, and whatever was saved must open again.
        is_saved = isinstance(own, list)
        if not is_saved:
            require_no_number(rate, own)
        with located(f"the jump of the rate {shorten(rate)!r}"):
            jumps[SavedRate(rate) if is_saved else rate] = _operators(own, operator)
    return jumps


def read_observables(value: Any, operator: Read) -> dict[str, Any]:
    """A table of named operators, or a list, in which text is its own name."""
    with located("observables"):
        if isinstance(value, dict):
            return {name: operator(each) for name, each in as_table(value, "the observables").items()}
        listed = enumerate(several_operators(value), start=1)
        return {each if isinstance(each, str) else f"O{k}": operator(each) for k, each in listed}


def read_mixed_state(value: Any, operator: Read, pure_state: Read) -> Any:
    """`{ density = ... }`, `{ mixture = ... }`, or any state of a closed model."""
    keys = {key.lower() for key in value} if isinstance(value, dict) else set()
    if "density" in keys:
        return operator(require_keys(value, ("density",), "a density matrix")["density"])
    if "mixture" in keys:
        listed = require_keys(value, ("mixture",), "a mixture")["mixture"]
        pairs = list(getattr(listed, "pairs", listed.items())) if isinstance(listed, dict) else listed
        if not isinstance(pairs, list) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in pairs):
            raise InputError(
                'a mixture needs probabilities, as in { mixture = { "00" = "1/4", "11" = "3/4" } }'
            )
        return mixture(
            [(read_mixed_state(state, operator, pure_state), coefficient(p)) for state, p in pairs]
        )
    if len(shape := _shape(value)) > 1 and shape[0] == shape[1]:
        raise InputError(
            "give a density matrix as { density = [[...], ...] }, and a vector's complex amplitudes as text"
            ' such as "1+2i"'
        )
    return pure_state(value)
