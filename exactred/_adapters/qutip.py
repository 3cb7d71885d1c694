"""QuTiP's operators, its time-dependent Hamiltonians, and its kets."""

import math
from numbers import Number
from typing import Any

from .._base.errors import InputError
from .._operators.forms import MatrixSum, Parameterised
from .._operators.layouts import Layout, ListedBasis
from .drives import drive_names
from .origins import refusal, source


def layout(value: Any) -> Layout | None:
    levels = tuple(value.dims[0])
    # A space with a bounded number of excitations is smaller than the product of its dims.
    return Layout(levels) if math.prod(levels) == value.shape[0] else None


def listed_basis(value: Any) -> ListedBasis | None:
    """The basis of `enr_destroy` and its like, which holds the states with few enough excitations."""
    if layout(value) is not None:
        return None
    size = int(value.shape[0])
    return ListedBasis("QuTiP's space of restricted excitations", size, (tuple(value.dims[0]), size))


def plain_operator(value: Any) -> Any:
    if getattr(value, "issuper", False):
        raise InputError(
            "this is a QuTiP superoperator, which does not say what its Hamiltonian and its jumps are."
            " Give those, as in er.Lindbladian(H, c_ops)."
        )
    if not getattr(value, "isoper", False) or not hasattr(value, "full"):
        raise refusal(value, "an operator", "Give a constant operator, or a QobjEvo alone, as in Model(H).")
    if value.shape[0] == value.shape[1] and value.dims[0] != value.dims[1]:
        raise InputError(f"it has the dims {value.dims}, so it maps one space to another. Make them equal.")
    # Each of QuTiP's conversions to a sparse type drops entries below 1e-14.
    return value.data_as() if type(value.data).__name__ in ("CSR", "Dia") else value.full()


def _is_evolving(value: Any) -> bool:
    return source(value) == "qutip" and type(value).__name__ == "QobjEvo"


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and source(value[0]) == "qutip"


def _pairs(elements: Any) -> list[tuple[Any, Any]]:
    """Each operator with its coefficient."""
    pairs = []
    for element in elements:
        if _is_evolving(element):
            pairs += _pairs(element.to_list())
        elif _is_pair(element) and not hasattr(element[1], "isoper"):
            is_constant = type(element[1]).__name__ == "ConstantCoefficient"
            pairs.append((element[0], element[1](0) if is_constant else element[1]))
        elif source(element) == "qutip":
            pairs.append((element, 1))
        else:
            raise InputError(
                "a time-dependent Hamiltonian must be made of operators and of pairs [operator, coefficient]."
                " A function that returns an operator cannot be split into terms."
            )
    return pairs


def parameterised(value: Any) -> Parameterised | None:
    """A QobjEvo, or a list such as [H0, [H1, f]]. Operators that share a coefficient are one term."""
    elements = value if isinstance(value, list | tuple) else [value]
    if not any(_is_pair(each) or _is_evolving(each) for each in elements):
        return None
    constant, drives, operators = [], dict[Any, Any](), dict[Any, list[Any]]()
    for operator, coefficient in _pairs(elements):
        if isinstance(coefficient, Number):
            constant.append((coefficient, operator))
        else:
            key = "".join(coefficient.split()) if isinstance(coefficient, str) else id(coefficient)
            drives.setdefault(key, coefficient)
            operators.setdefault(key, []).append(operator)
    names, notes = drive_names(list(drives.values()))
    terms = {name: MatrixSum([1] * len(own), own) for name, own in zip(names, operators.values())}
    return Parameterised(terms, MatrixSum(*zip(*constant)) if constant else None, notes=notes)


def plain_state(value: Any) -> Any:
    if not getattr(value, "isket", False) or not hasattr(value, "full"):
        raise refusal(value, "a state", "Give a ket.")
    return value.full()


def load_qutip() -> Any:
    """The module, which is optional and slow to load."""
    try:
        import qutip
    except ImportError:
        raise InputError("to_qutip needs QuTiP: pip install qutip") from None
    return qutip
