"""The strong and the weak symmetries of a Lindbladian, by the searches for a closed model's.

A *strong* symmetry commutes with each term of H, and with each jump and its adjoint. So it is a symmetry of
the joint model of them all. A *weak* one commutes with each term of L as a map on density matrices, which is
decided on the terms' forms. A strong symmetry is weak too, and is not listed again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ..._arithmetic.binary import BinarySpan
from ..._arithmetic.sparse_rows import RowSpan, add_entry
from ..._base.errors import InputError, LimitError
from ..._groups.permutation_groups import PermutationGroup
from ..._model.operators import hermitian_parts
from ..._model.site_sums import Given, Symbolic
from ..._model.space import KnownSpace, Source
from ..._numbers.numbers import IMAGINARY, ONE, Number
from ..._operators.sites import Sites, qudit
from ..._systems.lindbladian import Lindbladian
from ..open.joint_models import joint_model, without_factor
from .conserved_sums import SumSearch
from .flips import find_flips
from .form_moves import FormMoves, operator_forms
from .lindblad_forms import Form, Pair, add_operators, form_level_maps, joined_pairs
from .product_expansion import UNIT, Expanded, Expansion, LetterProduct, expand_model
from .site_permutations import named_moves
from .sum_names import Spin, named_sums
from .symmetry_kinds import ConservedSum, Flip, LevelMap, Move
from .visible_symmetries import Visible

_FEW_FLIPPED = "of the permutations that may need a flip, only generators were tried"

_Meeting = Callable[[list[int]], set[int]]  # gives the summands that act on any of some sites


class _Part(NamedTuple):
    """weight·D(left, right), of which a term of L is a sum. See `lindblad_forms`."""

    left: Expanded
    right: Expanded
    weight: Number


class _WeakSumSearch(SumSearch):
    """The sums Q for which ρ ↦ [Q, ρ] commutes with each term of L.

    That commutator takes D(A, B) to D([Q, A], B) + D(A, [Q, B]), whose form must add up to 0.
    """

    def __init__(self, expansion: Expansion, weight: int, terms: Sequence[Sequence[_Part]]) -> None:
        self._terms = terms
        super().__init__(expansion, weight, thorough=True)

    def _sizes_of_generators(self) -> list[int]:
        return [sum(len(part.left) for part in parts) for parts in self._terms]

    def _changes(self, operator: Expanded, meeting: _Meeting) -> dict[int, Expanded]:
        """The operator's commutator with each summand, over i."""
        summands = [meeting(self.expansion.reach(product)) for product in operator]
        changes: dict[int, Expanded] = defaultdict(dict)
        for key, row in self._commutators(operator, summands).items():
            for number, value in row.items():
                changes[number][LetterProduct(*key)] = value
        return changes

    def _equations(self, generator: int, meeting: _Meeting) -> Iterable[dict[int, Number]]:
        # Any basis that has the identity gives a unique form. In one that has the jumps too, a jump with n
        # products makes about n equations, and not n².
        parts = self._terms[generator]
        span: RowSpan[LetterProduct] = RowSpan([{UNIT: ONE}])
        for part in parts:
            if part.right != {UNIT: ONE}:
                span.add(part.left)
                span.add(part.right)

        def in_basis(operator: Expanded) -> Expanded:
            combination, rest = span.reduce(operator)
            return combination | rest

        columns: dict[int, Form] = defaultdict(dict)  # the change of the form, for each summand
        for part in parts:
            left = in_basis(part.left)
            right = in_basis(part.right)
            for number, change in self._changes(part.left, meeting).items():
                add_operators(columns[number], in_basis(change), right, part.weight)
            for number, change in self._changes(part.right, meeting).items():
                add_operators(columns[number], left, in_basis(change), part.weight)
        rows: dict[Pair, dict[int, Number]] = defaultdict(dict)
        for number, column in columns.items():
            for pair, value in column.items():
                rows[pair][number] = value
        return rows.values()


class _Dissipator(NamedTuple):
    """A jump R + iS in a term of L: its weight, and the names of R and S in the joint model."""

    weight: Number
    real: str
    imaginary: str


class StrongSearch(Visible):
    """The visible symmetries of a system's joint model. Matrices that have no sites are on one qudit."""

    expansion: Expansion

    def __init__(self, system: Lindbladian, weight: int) -> None:
        self.system = system
        terms: dict[str, Given] = {}
        self._dissipators: dict[str, list[_Dissipator]] = defaultdict(list)  # by the name of their term
        numbers: dict[int, int] = {}  # of the jumps, by their ids, since several terms may share one
        for name, term in system._terms.items():
            if term.hamiltonian is not None:
                terms[name] = term.hamiltonian
            for rate, jump in term.jumps:
                if jump.is_zero:
                    continue
                number = numbers.setdefault(id(jump), len(numbers))
                whole_weight, plain = without_factor(rate, jump)
                dissipator = _Dissipator(whole_weight, f"Re(jump {number})", f"Im(jump {number})")
                terms[dissipator.real], terms[dissipator.imaginary] = hermitian_parts(plain)
                self._dissipators[name].append(dissipator)
        terms = terms or dict(system.model.generators)  # a model needs a term, even if it is 0

        super().__init__(joint_model(system.model, terms, system.model._known), weight)
        if self.expansion is None:
            self._take_as_one_site(terms)
        self._expanded = dict(zip(terms, self.expansion.generators))
        self._keep_fermions()

    def _take_as_one_site(self, terms: dict[str, Given]) -> None:
        dim = self.system.dim
        if dim == 1:
            raise InputError("the system has a single level, so there are no symmetries to look for")
        known = KnownSpace(Source.DECLARED, Sites([qudit(dim)]))
        self.model = joint_model(self.system.model, terms, known)
        expansion = None if self.system.model._known.has_kinds else expand_model(self.model)
        if expansion is None:
            raise LimitError(
                "the matrices have too many entries or square roots to look for their symmetries. Write them"
                " as operators on sites=."
            )
        self.expansion = expansion
        self.notes.append(f"the space was taken as one site with {dim} levels; declare sites to permute them")

    def _keep_fermions(self) -> None:
        """An odd jump, such as a loss, leaves the fermions what they are. Only an odd H makes them qubits."""
        fermions = self.expansion.sites.fermions
        for name in self.system._terms:
            if any((product.x & fermions).bit_count() % 2 for product in self._expanded.get(name, ())):
                return
        self.expansion.fermions = fermions

    def _jump(self, dissipator: _Dissipator, unit: Number) -> Expanded:
        """R + unit·S."""
        total = dict(self._expanded[dissipator.real])
        for product, value in self._expanded[dissipator.imaginary].items():
            add_entry(total, product, value * unit)
        return total

    def parts(self, name: str) -> list[_Part]:
        """Those of the term of L that has this name."""
        parts = [_Part(self._expanded.get(name, {}), {UNIT: ONE}, -2 * IMAGINARY)]
        for dissipator in self._dissipators[name]:
            adjoint = self._jump(dissipator, -IMAGINARY)
            parts.append(_Part(self._jump(dissipator, IMAGINARY), adjoint, dissipator.weight))
        return parts

    @cached_property
    def _forms(self) -> list[Form]:
        return operator_forms(self.expansion)

    @cached_property
    def level_maps(self) -> list[LevelMap]:
        return form_level_maps(self.expansion, self._forms)

    @cached_property
    def form_moves(self) -> FormMoves:
        return FormMoves(self.expansion, self._forms)

    @cached_property
    def _group(self) -> tuple[list[Move], PermutationGroup]:
        search = self.form_moves
        moves = named_moves(self.expansion, search.group) + search.flipped()
        if not search.is_exhaustive:
            self.notes.append(_FEW_FLIPPED)
        return moves, search.group


class WeakSearch(Visible):
    """Weak symmetries that are not strong. With the strong ones they generate all that were sought."""

    expansion: Expansion

    def __init__(self, strong: StrongSearch) -> None:
        self._strong = strong
        self._terms = [strong.parts(name) for name in strong.system._terms]
        self._forms: list[Form] = []
        for parts in self._terms:
            form: Form = {}
            for part in parts:
                add_operators(form, *part)
            self._forms.append(form)
        self.model = strong.model
        self.weight = strong.weight
        self.expansion = strong.expansion
        self.notes = []

    @cached_property
    def _sums(self) -> tuple[list[ConservedSum], Spin | None]:
        search = _WeakSumSearch(self.expansion, min(self.weight, len(self.expansion.sites)), self._terms)
        if len(search.solutions) == len(self._strong.sums):
            return [], None
        sums, spin = named_sums(search, {})
        span: RowSpan[int] = RowSpan()

        def is_new(conserved: ConservedSum) -> bool:
            assert isinstance(conserved.given, Symbolic)
            combination = search.combination(conserved.given)
            assert combination is not None
            return span.add(combination)

        for conserved in self._strong.sums:
            is_new(conserved)
        return list(filter(is_new, sums)), spin

    @cached_property
    def flips(self) -> list[Flip]:
        pairs = []
        for form in self._forms:
            pairs += joined_pairs(form)
        count = len(self.expansion.sites)
        span = BinarySpan((flip.x << count) | flip.z for flip in self._strong.flips)
        return [flip for flip in find_flips(self.expansion, pairs) if span.add((flip.x << count) | flip.z)]

    @cached_property
    def level_maps(self) -> list[LevelMap]:
        strong = {symmetry.name for symmetry in self._strong.level_maps}
        found = form_level_maps(self.expansion, self._forms)
        return [symmetry for symmetry in found if symmetry.name not in strong]

    @cached_property
    def _group(self) -> tuple[list[Move], PermutationGroup]:
        # The pairs (P, P) and (P, 1) are few, and are permuted among themselves. Often they allow no move.
        few = []
        for form in self._forms:
            few.append({pair: value for pair, value in form.items() if pair[1] in (pair[0], UNIT)})
        bound = FormMoves(self.expansion, few).signed_group
        if bound.order == 1:
            return [], bound
        search = FormMoves(self.expansion, self._forms)
        strong = self._strong.form_moves
        moves = []
        if search.group.order > strong.group.order:
            named = named_moves(self.expansion, search.group)
            moves = [move for move in named if strong.wrong_signs(move.images) != 0]
        flipped = search.flipped(self._strong.moves)
        moves += [move for move in flipped if strong.flip_after(move.images) is None]
        if not search.is_exhaustive:
            self.notes.append(_FEW_FLIPPED)
        return moves, search.group
