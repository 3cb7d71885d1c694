"""The symmetries that can be seen in a model's operators, by name, and how much they explain.

They generate a part of the commutant. If that part is all of it, the list is complete, and otherwise there is
a hidden symmetry. The list needs no matrix of the whole space, but the comparison does, so it is made on
first use, and only for a small model unless the user insists.

For an open system all this is about the strong symmetries, and the weak ones are listed beside them.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

from .._arithmetic.sparse import SparseMatrix
from .._base.deadlines import require_time
from .._base.errors import InputError, LimitError
from .._base.jobs import Progress, job
from .._base.limits import limits
from .._base.text import count_text, plural, shorten, whole_number
from .._float_rules.float_record import FloatRecord
from .._groups.permutation_groups import cycles_of
from .._methods.blocks.block_methods import find_blocks
from .._methods.explaining.label_wording import phase_label
from .._methods.explaining.legends import legend
from .._methods.explaining.symmetry_algebra import explained_dim, is_within_reach
from .._methods.symmetries.form_moves import combined_moves
from .._methods.symmetries.open_searches import StrongSearch, WeakSearch
from .._methods.symmetries.symmetry_kinds import (
    ConservedSum,
    FlippedMove,
    MonomialMatrix,
    Move,
    Symmetry,
    TurnedMove,
)
from .._methods.symmetries.visible_symmetries import Visible, number_repeats
from .._model.site_sums import SiteSum
from .._numbers.integers import Array
from .._systems.given_models import ReadingWithFloats, as_model_or_system
from .._systems.lindbladian import Lindbladian
from .doubts import warn_if_rounded
from .quantum_numbers import legend_rows
from .results import Result, Subject, counted, latex_count, shown
from .top_levels import WatchedBoson, watched_bosons

_SECONDS = 30  # for each dimension that nobody insisted on; a model within reach needs a few
_LISTED = 24  # lines in one row of the table
_WIDEST_NAME = 36  # a longer name pushes its own description along, and not the others
_MEANING = (
    "strong (conserved, permutations): its value never changes, so the system stays in its sector\n"
    "weak: L splits into blocks and keeps a symmetric state symmetric, but the value may change"
)


class SitePermutation(tuple[int, ...]):
    """A tuple of images: what stands on site s moves to site `permutation[s]`.

    For a model of matrices without sites, it permutes the basis states. One may be a symmetry only if a
    flip or a phase follows it, such as "reflection with spin flip". Its operator includes those.

    Examples:
        >>> translation, reflection = er.symmetries(er.models.ising(4)).permutations
        >>> translation, translation.order, reflection.cycles
        (<translation (1, 2, 3, 0)>, 4, [(0, 3), (1, 2)])
    """

    _move: Move

    @classmethod
    def _of(cls, move: Move) -> "SitePermutation":
        permutation = cls(move.images)
        permutation._move = move
        return permutation

    @property
    def name(self) -> str:
        """One of translation, rotation, reflection, inversion, swap and permutation, numbered if need be."""
        return self._move.name

    @property
    def order(self) -> int:
        """The least power that moves nothing."""
        return self._move.order

    @property
    def cycles(self) -> list[tuple[int, ...]]:
        """Its cycles of two or more sites."""
        return cycles_of(self)

    def operator(self) -> SparseMatrix:
        """The unitary on the whole space.

        Returns:
            An exact sparse matrix. On fermions it takes cdag_s to cdag_permutation[s], and so has signs.

        Raises:
            LimitError: The space is too large for a matrix.

        Examples:
            >>> model = er.models.mixed_field_ising(3)
            >>> er.symmetries(model).permutations[0].operator() in er.commutant(model)
            True
        """
        return self._move.operator

    def to_numpy(self) -> Array:
        """The floating dense matrix of `operator()`, as the other symmetries have one."""
        return self.operator().to_numpy()

    def __repr__(self) -> str:
        return f"<{self.name} {tuple(self)}>"

    def _json_(self) -> dict[str, Any]:
        entries = {"name": self.name, "order": self.order, "images": tuple(self)}
        if isinstance(self._move, FlippedMove):
            entries["flip"] = self._move.flip.formula
        if isinstance(self._move, TurnedMove):
            entries["formula"] = self._move.formula
        return entries


def _by_name(symmetries: Sequence[Symmetry]) -> dict[str, Any]:
    """Each symmetry as users are given it."""
    named: dict[str, Any] = {}
    for symmetry in symmetries:
        if isinstance(symmetry, Move):
            named[symmetry.name] = SitePermutation._of(symmetry)
        else:
            named[symmetry.name] = symmetry.operator if symmetry.has_operator else symmetry.formula
    return named


def _with_spin_of_electrons(found: Visible) -> list[ConservedSum | MonomialMatrix]:
    """The conserved operators, and S² of electrons, whose terms on four fermions few searches reach."""
    listed = list(found.conserved)
    if found.spin is None or found.expansion is None or not found.expansion.sites.electrons:
        return listed
    if all(symmetry.symbol != "S²" for symmetry in listed):
        x, y, z = found.spin
        squared = ConservedSum(
            x @ x + y @ y + z @ z,
            4,
            name="total spin squared",
            symbol="S²",
            formula="Sx² + Sy² + Sz²",
            is_derived=True,
        )
        listed.insert(len(found.sums), squared)
    return listed


def _is_product_of_sums(symmetry: Symmetry) -> bool:
    return isinstance(symmetry, ConservedSum) and symmetry.is_derived


def _description(symmetry: Symmetry) -> str:
    """What a table says after a conserved operator's name, which it does not repeat."""
    text = symmetry.formula
    if isinstance(symmetry, ConservedSum):
        text = text.removeprefix(symmetry.name).strip()
    if text == symmetry.name:
        text = ""
    if symmetry.is_derived:
        text += " (follows from the sums)"
    return text


def _lines(symmetries: Sequence[Symmetry], describe: Callable[[Symmetry], str]) -> str:
    """The names in a column, each with its description."""
    if not symmetries:
        return "none"
    listed = symmetries[:_LISTED]
    width = min(max(len(symmetry.name) for symmetry in listed), _WIDEST_NAME)
    lines = [f"{symmetry.name.ljust(width)}  {describe(symmetry)}".rstrip() for symmetry in listed]
    if len(symmetries) > _LISTED:
        lines.append(f"... {len(symmetries)} in all")
    return "\n".join(lines)


def _listed_row(symmetries: Sequence[Symmetry]) -> str:
    """The sums that are products of other sums are only counted."""
    listed = [symmetry for symmetry in symmetries if not _is_product_of_sums(symmetry)]
    row = _lines(listed, _description)
    if products := len(symmetries) - len(listed):
        row += f"\nand {products} {plural('product', products)} of these sums"
    return row


class Symmetries(Result):
    """Named operators and permutations, each of which commutes exactly with every term of the model.

    `er.symmetries` returns it. For an open system they are the strong symmetries, which also commute with
    every jump and its adjoint, and `weak` has the others.
    """

    _brief = ("weight", "group_order")

    def __init__(self, found: Visible, compare: bool | None) -> None:
        self._found = found
        self._compare = compare
        self._listed = _with_spin_of_electrons(found)
        self._weak: list[Symmetry] = []
        self._not_searched = found.notes
        if isinstance(found, StrongSearch):
            weak = WeakSearch(found)
            self._weak = [*weak.conserved, *weak.moves]
            self._not_searched = list(dict.fromkeys(found.notes + weak.notes))

    @property
    def _system(self) -> Lindbladian | None:
        return self._found.system if isinstance(self._found, StrongSearch) else None

    @property
    def weight(self) -> int:
        """The most sites in one summand of the sums that were sought."""
        return self._found.weight

    @property
    def conserved(self) -> dict[str, Any]:
        """Each operator under its name: a basis of the conserved sums, then generators of the products.

        All are Hermitian, except for Z_m charges and cyclic shifts, which are unitary. A parity or a Z_m
        charge on a boson with no cut-off is no polynomial in a and a†, so it is given as text.
        """
        return _by_name(self._listed)

    @property
    def weak(self) -> dict[str, Any]:
        """An open system's weak symmetries that are not strong, by name. A closed model has none.

        For a sum Q, ρ ↦ [Q, ρ] commutes with each term of L, and for a unitary U so does ρ ↦ UρU†. They are
        given as in `conserved`, and then come the permutations, each a `SitePermutation`.
        """
        return _by_name(self._weak)

    @property
    def permutations(self) -> list[SitePermutation]:
        """Generators of the group of permutations of the sites, the translations first."""
        return [SitePermutation._of(move) for move in self._found.moves]

    @property
    def group_order(self) -> int:
        """The number of permutations in that group."""
        return self._found.group.order

    def legend(self) -> dict[str, str]:
        """What the headings stand for under which results print the flips and permutations, such as k/π.

        Returns:
            A phrase for each heading. A symmetry that goes by its name or its formula has none.
        """
        unitaries = []
        for symmetry in (*self._listed, *self._found.moves):
            # The symbol Q is numbered among those of the sums, and so depends on the weight.
            has_own_symbol = symmetry.symbol != symmetry.name and not symmetry.symbol.startswith("Q")
            if isinstance(symmetry, MonomialMatrix) and has_own_symbol and not symmetry.is_derived:
                unitaries.append(symmetry)
        return legend([phase_label(unitary, Fraction(0))[0] for unitary in unitaries], unitaries)

    def _if_affordable(self, compute: Callable[[], int]) -> int | None:
        """A dimension for the comparison, or None if it was declined, or would take long unasked."""
        if self._compare:
            return compute()
        if self._compare is None and not self._found.model._unbounded and is_within_reach(self._found.model):
            try:
                with limits(seconds=_SECONDS):
                    return compute()
            except LimitError:
                require_time()
        return None

    @cached_property
    def commutant_dim(self) -> int | None:
        """The dimension of all that commutes with the model, or None if that is out of reach."""
        return self._if_affordable(lambda: find_blocks(self._found.model).commutant_dim)

    @cached_property
    def _plain_dim(self) -> int | None:
        return self._if_affordable(lambda: explained_dim(self._found))

    @cached_property
    def _combined(self) -> list[Move]:
        expansion = self._found.expansion
        if self._system is not None or expansion is None or self._plain_dim is None:
            return []
        if self.commutant_dim in (None, self._plain_dim):
            return []
        moves = combined_moves(expansion)
        number_repeats([*moves], "name", " #")
        return moves

    @property
    def combined(self) -> dict[str, SitePermutation]:
        """A closed model's permutations that are symmetries only with a flip or the phase i, by name.

        They are sought where the comparison with the commutant shows that the other symmetries are not all.
        """
        return _by_name(self._combined)

    @cached_property
    def explained_dim(self) -> int | None:
        """The dimension of the algebra that these symmetries generate, or None if that is out of reach."""
        if not self._combined:
            return self._plain_dim
        return self._if_affordable(lambda: explained_dim(self._found, self._combined))

    @property
    def is_complete(self) -> bool | None:
        """Whether they generate the commutant. False proves a hidden symmetry, and None is undecided."""
        if self.commutant_dim is None or self.explained_dim is None:
            return None
        return self.explained_dim == self.commutant_dim

    @property
    def floats(self) -> FloatRecord:
        """How the model's floats were read."""
        return (self._system or self._found.model).floats

    @property
    def not_searched(self) -> list[str]:
        """A sentence for each kind of symmetry that was not looked for."""
        return list(self._not_searched)

    @property
    def searched(self) -> str:
        """A sentence on the kinds of symmetry that were looked for."""
        sums = f"sums of terms on at most {counted(self.weight, 'site')} (the weight)"
        expansion = self._found.expansion
        if expansion is None:
            return "sectors of the basis states, and their permutations"
        if expansion.sites.electrons and self.weight > 1:
            sums += " where ↑ and ↓ count as a site each"
        kinds = [sums, "flips and parities"]
        are_sums = all(isinstance(term, SiteSum) for term in self._found.model.generators.values())
        if not expansion.sites.are_two_level and (are_sums or self._system is not None):
            kinds.append("Z_m charges")
        ending = "" if self._system is None else ", also with a flip"
        return f"{', '.join(kinds)}, and permutations of the sites{ending}"

    @cached_property
    def _bosons(self) -> list[WatchedBoson]:
        return watched_bosons(self._system or self._found.model)

    @property
    def _subject(self) -> Subject:
        return self._found.model

    def _figures(self) -> dict[str, Any]:
        """The main attributes by name, with each conserved operator as text."""
        conserved = {name: _as_text(operator) for name, operator in self.conserved.items()}
        figures: dict[str, Any] = {"conserved": conserved}
        if self._system is not None:
            figures["weak"] = {name: _as_text(operator) for name, operator in self.weak.items()}
            figures["searched"] = self.searched
        if self._combined:
            figures["combined"] = self.combined
        figures |= self._attributes("permutations", "group_order", "weight")
        figures |= self._attributes("explained_dim", "commutant_dim", "is_complete", "floats")
        if self.not_searched:
            figures |= self._attributes("not_searched")
        return figures

    @property
    def explained(self) -> str:
        """The sentence that is printed on `explained_dim` and `commutant_dim`."""
        if self.explained_dim is None or self.commutant_dim is None:
            if self._compare is False:
                return "undecided: the commutant is not asked for"
            if self._found.model._unbounded:
                return "undecided: the commutant needs a finite space"
            return "undecided: the commutant is out of reach; compare=True or --compare insists"
        share = (
            f"{count_text(self.explained_dim)} of {count_text(self.commutant_dim)} dimensions of the"
            " commutant"
        )
        if self.is_complete:
            return f"{share}, so the list is complete"
        sentence = f"{share}, so there is a hidden symmetry"
        expansion = self._found.expansion
        if expansion is None and not self._found.model.sites:
            sentence += "; declare sites to look for more"
        if expansion is not None and self.weight < len(expansion.sites):
            # A symmetry that is no sum of short terms shows only at a weight near the number of sites.
            sentence += "; try weight 2" if self.weight == 1 else "; er.commutant(model).basis() holds it"
        return sentence

    def _conserved_row(self) -> str:
        row = _listed_row(self._listed)
        if self._found.spin is not None:
            row += "\nSx, Sy and Sz together conserve the total spin: SU(2)"
        return row

    def _permutations_row(self) -> str:
        plain = [move for move in self._found.moves if not isinstance(move, FlippedMove)]
        flipped = self._found.moves[len(plain) :]
        lines = []
        if plain:
            moved = "sites" if self._found.expansion is not None else "basis states"
            lines.append(_lines(plain, lambda move: move.formula))
            lines.append(f"which generate {shorten(shown(self.group_order))} permutations of the {moved}")
        if flipped:
            lines.append(_lines(flipped, lambda move: move.formula))
        return "\n".join(lines) or "none"

    def _open_rows(self) -> dict[str, str]:
        return {
            "weak": _listed_row(self._weak),
            "meaning": _MEANING,
            "searched": self.searched,
            "explained": f"strong ones only: {self.explained}",
        }

    def _figure_rows(self) -> dict[str, str]:
        rows = {
            "conserved": self._conserved_row(),
            "permutations": self._permutations_row(),
        }
        if self._system is None:
            if self._combined:
                rows["combined"] = _lines(self._combined, lambda move: move.formula)
            rows |= legend_rows(self.legend())
            rows["weight"] = shown(self.weight)
            rows["searched"] = self.searched
            rows["explained"] = self.explained
            rows["is_complete"] = shown(self.is_complete)
        else:
            rows |= self._open_rows()
        if self.not_searched:
            rows["not_searched"] = "\n".join(self.not_searched)
        if not self.floats._is_blank():
            rows["floats"] = shown(self.floats)
        return rows

    def _formula(self) -> str:
        group = f"|G| = {latex_count(self.group_order)}"
        if self.explained_dim is None or self.commutant_dim is None:
            return group
        explained = latex_count(self.explained_dim)
        whole = latex_count(self.commutant_dim)
        relation = "=" if self.is_complete else "<"
        return rf"{group}, \quad \dim \mathcal{{S}} = {explained} {relation} {whole} = \dim \mathcal{{A}}'"


def _as_text(operator: Any) -> Any:
    """A symmetry for JSON. One that is a matrix is diagonal, and a permutation has its own form."""
    if isinstance(operator, SitePermutation):
        return operator
    if isinstance(operator, SparseMatrix):
        diagonal = {row: value for row, _, value in operator.entries()}
        return "diag(" + ", ".join(str(diagonal.get(row, 0)) for row in range(operator.shape[0])) + ")"
    return str(operator)


def symmetries(
    model: Any,
    weight: int = 1,
    *,
    compare: bool | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
    **reading: Unpack[ReadingWithFloats],
) -> Symmetries:
    """Find and name the symmetries that a physicist would look for, from the operators alone.

    These are the products of one-site flips, the sums of operators on a few sites, and the permutations of
    the sites. Finding them needs no matrix of the whole space.

    Args:
        model: The model, or a `Lindbladian`. Each symmetry holds for all values of its parameters.
        weight: The most sites in one summand of a conserved sum. They need not be neighbours. Weight 1 has
            all terms on one electron. From weight 2 on, its ↑ and ↓ count as a site each.
        compare: Whether to work out how much of the commutant they explain. By default that is done when it
            is first asked for, if the model is small enough. True does it at once, at any size.
        progress: True for a bar, or a function of (stage, done, total).
        executor: For the commutant, with compare=True.
        **reading: How to read a model that is given as text or operators, such as `sites=`. With `at=`,
            some parameters are fixed first.

    Returns:
        The symmetries. An open system has strong ones, in `conserved` and `permutations`, and `weak` ones.

    Raises:
        InputError: The weight is not a whole number from 1 on.
        LimitError: There are too many products of that weight, or compare=True is past the limits.

    Examples:
        >>> found = er.symmetries(er.models.xxz(6))
        >>> list(found.conserved), found.permutations
        (['total Sz', 'spin flip', 'parity'], [<reflection (5, 4, 3, 2, 1, 0)>])
        >>> found.explained_dim, found.commutant_dim, found.is_complete
        (24, 24, True)
        >>> found = er.symmetries(er.Lindbladian("U*n0^2", {"kappa": "a0"}, sites="boson"))
        >>> found.conserved, found.weak["n0"]
        ({}, n0)
    """
    model = as_model_or_system(model, reading)
    if compare is not None and not isinstance(compare, bool):
        raise InputError("compare= must be True, False or None")
    with job(progress, executor):
        weight = whole_number(weight, "weight", 1)
        if isinstance(model, Lindbladian):
            search: Visible = StrongSearch(model, weight)
        else:
            search = Visible(model, weight)
        found = Symmetries(search, compare)._noting(model.notes)
        warn_if_rounded(model.floats, "the symmetries")
        if compare:
            _ = found.is_complete
        return found
