"""QuTiP's operators, its time-dependent Hamiltonians and c_ops, its superoperators, and its kets."""

import inspect
import itertools
import math
from collections.abc import Collection, Sequence
from numbers import Number
from typing import Any

from .._base.errors import InputError
from .._base.text import brief
from .._operators.forms import MatrixSum, Parameterised
from .._operators.layouts import Layout, ListedBasis
from .drives import drive_names, own_name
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
            "this is a QuTiP superoperator. Only er.Lindbladian(H, c_ops) takes one, as its H or among its"
            " c_ops, and with no rate or coefficient. Give the Hamiltonian and the jumps."
        )
    if not getattr(value, "isoper", False) or not hasattr(value, "full"):
        raise refusal(value, "an operator", "Give a constant operator, or a QobjEvo alone, as in Model(H).")
    if value.shape[0] == value.shape[1] and value.dims[0] != value.dims[1]:
        raise InputError(f"it has the dims {value.dims}, so it maps one space to another. Make them equal.")
    return _stored(value)


def _stored(value: Any) -> Any:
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
                "a time-dependent operator must be made of operators and of pairs [operator, coefficient]."
                " A function that returns an operator cannot be split into terms."
            )
    return pairs


class _Split:
    """Operators sorted by their coefficients. `drives` and `operators` have a key for each that varies."""

    def __init__(self, elements: Any) -> None:
        self.drives: dict[Any, Any] = {}
        self.operators: dict[Any, list[Any]] = {}
        self._constant = []
        for operator, coefficient in _pairs(elements):
            if isinstance(coefficient, Number):
                self._constant.append((coefficient, operator))
            else:
                key = "".join(coefficient.split()) if isinstance(coefficient, str) else id(coefficient)
                self.drives.setdefault(key, coefficient)
                self.operators.setdefault(key, []).append(operator)

    @property
    def is_one_term(self) -> bool:
        """Whether one drive multiplies all the operators."""
        return len(self.drives) == 1 and not self._constant

    def named(self, names: Sequence[str], notes: Sequence[str]) -> Parameterised:
        """With a term for each drive."""
        terms = {
            name: MatrixSum([1] * len(group), group) for name, group in zip(names, self.operators.values())
        }
        return Parameterised(terms, MatrixSum(*zip(*self._constant)) if self._constant else None, notes=notes)


def _split_hamiltonian(value: Any) -> _Split | None:
    elements = value if isinstance(value, list | tuple) else [value]
    is_driven = any(_is_pair(element) or _is_evolving(element) for element in elements)
    return _Split(elements) if is_driven else None


def parameterised(value: Any) -> Parameterised | None:
    """A QobjEvo, or a list such as [H0, [H1, f]]. Operators that share a coefficient are one term."""
    split = _split_hamiltonian(value)
    return None if split is None else split.named(*drive_names(list(split.drives.values())))


def is_list_form(value: Any) -> bool:
    """Whether it is a list for a QobjEvo, such as [c, f], [c0, [c1, f]] or [[c0, f], [c1, g]]."""
    if not isinstance(value, list | tuple) or not value:
        return False
    return source(value[0]) == "qutip" or _is_pair(value[0])


class CollapseReader:
    """Reads the entries of one `c_ops`, whose coefficients may be those of the Hamiltonian too.

    A function keeps its name, unless that is among `taken` or another has it. Otherwise it is called coeff1,
    coeff2, and so on. Text that is a name is the parameter of that name.
    """

    def __init__(self, hamiltonian: Any, taken: Collection[str]) -> None:
        split = _split_hamiltonian(hamiltonian)
        self._drives = split.drives if split else {}  # which keeps them alive, as their keys are addresses
        self._names = dict(zip(self._drives, drive_names(list(self._drives.values()))[0]))
        self._taken = taken

    def _name(self, key: Any, drive: Any) -> str:
        if key not in self._names:
            used = set(self._names.values())
            name = own_name(drive)
            if name is None or name in used or (name in self._taken and not isinstance(drive, str)):
                numbered = (f"coeff{number}" for number in itertools.count(1))
                name = next(name for name in numbered if name not in used and name not in self._taken)
            self._drives[key] = drive
            self._names[key] = name
        return self._names[key]

    def read(self, value: Any, place: str) -> Parameterised | None:
        """One jump, if it is a QobjEvo or a list for one. `place` is what the notes call it."""
        if inspect.isroutine(value):
            raise InputError(
                "a function cannot be split into terms. A jump that depends on time is a pair inside the"
                " list, as in [[c, f]]."
            )
        if not is_list_form(value) and not _is_evolving(value):
            return None
        is_one_pair = _is_pair(value) and not hasattr(value[1], "isoper") and not is_list_form(value[1])
        split = _Split([value] if is_one_pair or _is_evolving(value) else value)
        names = [self._name(key, drive) for key, drive in split.drives.items()]
        notes = []
        for number, (name, drive) in enumerate(zip(names, split.drives.values()), start=1):
            if split.is_one_term:
                meaning = (
                    f"coefficient in the {place}, whose rate is {name}². If it is complex, give its modulus"
                )
            else:
                meaning = (
                    f"coefficient number {number} in the {place}. It is real: write a complex one as two"
                    " pairs, [c, real part] and [1j*c, imaginary part]"
                )
            text = f" {brief(drive)}," if isinstance(drive, str) else ""
            notes.append(f"{name} stands for{text} the time-dependent {meaning}.")
        return split.named(names, notes)


def is_constant_operator(value: Any) -> bool:
    return source(value) == "qutip" and type(value).__name__ == "Qobj" and bool(value.isoper)


def is_superoperator(value: Any) -> bool:
    """Whether it is one that does not depend on time."""
    return source(value) == "qutip" and type(value).__name__ == "Qobj" and bool(value.issuper)


def plain_superoperator(value: Any) -> tuple[Any, Any]:
    """Its matrix on stacked columns, and the zero operator on the space that it is about."""
    (rows, columns), before = value.dims
    if value.superrep != "super" or before != [rows, columns] or rows != columns:
        raise InputError("give a generator on one space, as qutip.liouvillian makes it")
    if math.prod(rows) ** 2 != value.shape[0]:
        raise InputError("its space is no product of its dims. Give the Hamiltonian and the jumps.")
    return _stored(value), load_qutip().qzero(rows)


def plain_state(value: Any) -> Any:
    if not getattr(value, "isket", False) or not hasattr(value, "full"):
        raise refusal(value, "a state", "Give a ket. A density matrix is for er.reduce or er.correlation.")
    return value.full()


def load_qutip() -> Any:
    """The module, which is optional and slow to load."""
    try:
        import qutip
    except ImportError:
        raise InputError("to_qutip needs QuTiP: pip install qutip") from None
    return qutip
