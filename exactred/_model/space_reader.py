"""Learning a model's space from `sites=` and from other libraries' objects, and holding later input to it.

The reader goes through three stages. `declare` takes what the user says. `survey` then looks at all the
model's operators before any is read, so that the first is read on the same sites as the last. `settle` closes
the space once they are all exact. From then on, a state or an observable can only fit it or be refused.
"""

from collections.abc import Collection, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._adapters import libraries as adapters
from .._base.errors import InputError
from .._base.notes import guess
from .._operators.forms import Form, MatrixSum, Pending
from .._operators.layouts import Layout, ListedBasis
from .._operators.parameters import Monomial
from .._operators.sites import MAX_LEVELS, Sites, qudit, read_sites
from .._operators.wires_and_nodes import Nodes, Wires
from .conventions import doubt_qiskit_order, names_on_qubits, note_qubit_number
from .entries import MatrixReader
from .evaluation import own_sites
from .pauli import PauliSum
from .site_sums import Given, SiteSum, Symbolic
from .space import KnownSpace, Source
from .states import State

_OTHER_BASIS = "its basis is not the model's. Build every operator in one basis, and give no sites=."


class SpaceReader(MatrixReader):
    """The part of a reader that knows the space.

    Attributes:
        space: What is known of the space so far, and how.
        wires: The order of named wires.
        monomials: What the terms of a parsed Hamiltonian are multiplied by.
    """

    def __init__(
        self,
        rule: str | None = None,
        wires: Iterable[Hashable] | None = None,
        *,
        sites: Sites | None = None,
        nodes: Nodes | None = None,
        space: KnownSpace | None = None,
    ) -> None:
        super().__init__(rule)
        if isinstance(wires, list | tuple):
            wires = [*map(adapters.wire_name, wires)]
        self.wires = Wires(wires)
        source = Source.DECLARED if sites else Source.GUESSED
        self.space = space or KnownSpace(source, sites, nodes=nodes or Nodes())
        self.monomials: dict[str, Monomial] = {}

    @property
    def sites(self) -> Sites | None:
        return self.space.sites

    @property
    def nodes(self) -> Nodes:
        return self.space.nodes

    def learn(self, **facts: Any) -> None:
        """Change these fields of the space. If none changes, the space keeps what it has worked out."""
        if any(getattr(self.space, name) is not value for name, value in facts.items()):
            self.space = replace(self.space, **facts)

    def declare(self, sites: Any, source: Source = Source.DECLARED) -> int | None:
        """Take the argument `sites=`. If it is a number of qubits, that is returned."""
        declared = read_sites(sites)
        if not isinstance(declared, Sites):
            if declared is not None and self.sites is None:
                lattice = replace(self.space.lattice, size=declared, has_qubits=source is Source.DECLARED)
                self.learn(source=source, lattice=lattice)
            return declared
        if declared != self.sites:
            self.learn(sites=declared, source=source)
            if not declared.are_two_level and not declared.unbounded:
                self._require_layout(Layout(declared.levels))
        return None

    def survey(self, values: Collection[Any]) -> None:
        """Learn what a model's operators say of the space, before any of them is read."""
        if self.sites:
            return
        parts: list[Any] = []
        for value in values:
            parts += value.matrices if isinstance(value, MatrixSum) else [value]
        # An operator that knows the kinds of its sites is as good as a declaration.
        spaces = [value.space for value in parts if isinstance(value, SiteSum)]
        spaces += filter(None, (own_sites(value.form, 0) for value in parts if isinstance(value, Pending)))
        if spaces:
            self.declare(max(spaces, key=len))
            return
        layouts = []
        matrices = []
        for value in parts:
            # What cannot be described is refused later, when it is read and its place is known.
            with suppress(AttributeError, TypeError, InputError):
                if basis := adapters.listed_basis(value):
                    self._adopt(basis)
                    return
                if layout := adapters.layout(value):
                    layouts.append(layout)
                    if set(layout.levels) != {2}:
                        # The entries of its matrix may show what the larger sites are.
                        stored = adapters.plain_operator(value)
                        if not isinstance(stored, Form):
                            matrices.append(stored)
        if layouts:
            self._take_dims(max(layouts, key=lambda layout: len(layout.levels)), matrices)

    def _take_dims(self, layout: Layout, matrices: list[Any]) -> None:
        """Take the sites from a library's dims, unless they are qubits or can be no sites of ours."""
        levels = layout.levels
        is_declared = self.space.source is Source.DECLARED
        if set(levels) <= {2}:
            self.learn(source=Source.DECLARED if is_declared else Source.DESCRIBED)
            return
        if min(levels) < 2 or max(levels) > MAX_LEVELS:
            return
        self._require_layout(layout)
        self.learn(matrices=tuple(matrices))
        # One site of 2ⁿ levels is also what QuTiP makes of any matrix on n qubits. Its operators must tell.
        may_be_qubits = len(levels) == 1 and levels[0].bit_count() == 1
        if not may_be_qubits or self.space.recognised:
            self.learn(sites=Sites(map(qudit, levels)), source=Source.DESCRIBED)

    def _adopt(self, basis: ListedBasis) -> None:
        """Put the whole model in another library's basis."""
        self.learn(basis=basis, nodes=Nodes(basis.nodes), source=Source.DESCRIBED)

    def settle(self, operators: Collection[Given]) -> None:
        """Take note of all the model's operators. Whatever is read after this has to fit the space."""
        matrices = tuple(operator for operator in operators if not isinstance(operator, Symbolic))
        self.learn(matrices=matrices, is_settled=True)
        has_paulis = any(isinstance(operator, PauliSum) and not operator.is_scalar for operator in operators)
        # Pauli operators show that the space is made of qubits, unless a matrix beside them says otherwise.
        if self.space.source is Source.GUESSED and (not matrices or (has_paulis and not self.space.denial)):
            self.learn(source=Source.COUNTED)

    def order_wires(self, values: Collection[Any], *, has_sites: bool) -> None:
        """If the wires have no order yet, take that of a library which has one.

        Numbered wires stay their own sites if anything else counts on that: `sites=`, or other operators.
        """
        order = [] if self.wires.names else adapters.wire_order(values)
        is_numbered = all(isinstance(wire, int) and wire >= 0 for wire in order)
        counts_on_numbers = has_sites or len({*map(adapters.source, values)}) > 1
        if order != list(range(len(order))) and not (is_numbered and counts_on_numbers):
            self.wires = Wires(order)

    def _require_layout(self, layout: Layout) -> None:
        """Record a layout, and refuse it if it contradicts an earlier one."""
        if layout not in self.space.layouts:
            for earlier in self.space.layouts:
                layout.require_agreement(earlier)
            self.learn(layouts=(*self.space.layouts, layout))

    def note_layout(self, value: Any, *, is_array: bool = True) -> ListedBasis | None:
        """Refuse another library's object if its sites or its basis are not those of the model.

        Returns its basis if that is the model's in another order, from which the caller has to move it.
        """
        if is_array:
            self.space.require_finite("a matrix or a vector")
        if basis := adapters.listed_basis(value):
            return self._note_basis(basis)
        layout = adapters.layout(value)
        if layout is None:
            return None
        self._require_layout(layout)
        if self.space.basis and layout.are_spins:
            raise InputError(_OTHER_BASIS)
        if is_array:
            self.doubt_order(layout.levels)
        return None

    def doubt_order(self, levels: tuple[int, ...]) -> None:
        """Warn that a matrix or a vector on these sites is taken as it is, if the model's order differs."""
        if self.space.lists_otherwise(levels):
            guess(
                f"an array on sites with {Layout(levels)} levels is read as if it were in the model's basis,"
                " which lists its states in another order. Build all of them with one library."
            )

    def _note_basis(self, basis: ListedBasis) -> ListedBasis | None:
        """As `note_layout`, for an object in a listed basis. A model with no space yet takes it."""
        space = self.space
        has_only_bare_matrices = (
            space.sites is None
            and space.matrices
            and all(len(layout.levels) <= 1 for layout in space.layouts)
        )
        if space.basis:
            is_same = basis.mark == space.basis.mark
        elif space.nodes:
            is_same = basis.nodes == space.nodes.names
        elif not space.is_settled and space.sites is None:
            self._adopt(basis)
            return None
        elif has_only_bare_matrices:
            # Bare matrices may have been taken out of such objects.
            if basis.is_whole:
                guess(
                    f"an object is read as it is stored, in {basis.name}, which has the fullest state first."
                    " The model's matrices do not say whether they do. Give the model as such objects too."
                )
            return None
        elif basis.is_whole and basis.sites and space.is_settled:
            # A term is never moved so, as the library's vectors would then be misread.
            levels = space.sites.levels if space.sites else (2,) * len(basis.sites)
            if levels == basis.sites.levels:
                return basis
            is_same = False
        else:
            # Declared kinds overrule a space that has no names for its states, but not one that has.
            is_same = not basis.nodes if space.has_kinds else basis.may_be_qubits
        if not is_same:
            raise InputError(_OTHER_BASIS)
        return None

    @property
    def qiskit_levels(self) -> tuple[int, ...] | None:
        """The levels of the sites, if some object of Qiskit's has been read whose sites were reversed."""
        reordered = [layout.levels for layout in self.space.layouts if layout.is_reordered]
        levels = max(reordered, key=len, default=())
        return levels if len(levels) > 1 else None

    def check_plain_array(self, read: Given | State) -> None:
        """A plain array may have been taken out of one of Qiskit's objects, if the model has others."""
        if levels := self.qiskit_levels:
            doubt_qiskit_order(read, levels)

    def check_qiskit_object(self, value: Any, read: Given | State) -> None:
        """The same doubt, where the plain arrays came first."""
        if self.space.has_plain_arrays and adapters.source(value) == "qiskit":
            self.check_plain_array(read)

    def note_names(self, text: str, sites: Sites | None) -> None:
        """Take note of the operators that a text has used on qubits."""
        names = names_on_qubits(text, sites) if sites else set()
        if not names <= self.space.qubit_names:
            self.learn(qubit_names=self.space.qubit_names | names)
            note_qubit_number(self.space.qubit_names)
