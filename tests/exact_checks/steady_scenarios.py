"""Steady states whose searches go wrong. Each scenario returns what was found, and what is right."""

import numpy as np
from mishaps import PRIME

import exactred as er
from exactred._arithmetic.matrices import ExactMatrix
from exactred._arithmetic.radicals import RadicalMatrix
from exactred._arithmetic.sparse import SparseMatrix
from exactred._arithmetic.sparse_solving import kernel_of_minor
from exactred._methods.open import draining, steady_spaces
from exactred._systems import liouvillians


def _walk_with_a_weak_link(patch, levels):
    """A walk on a path. The first prime takes one link's rate for 0, and so sees two separate paths."""
    patch.setattr(steady_spaces, "find_drain", lambda *arguments: None)
    links = [[f"|{k}><{k + 1}|_0", f"|{k + 1}><{k}|_0"] for k in range(levels - 1)]
    jumps = {"a": [jump for link in links[:1] + links[2:] for jump in link], "b": links[1]}
    system = er.Lindbladian(None, jumps, sites=[f"qudit-{levels}"])
    return er.steady_states(system, [1, PRIME]).dim, 1


def a_generator_whose_rank_drops_at_the_first_prime(patch):
    return _walk_with_a_weak_link(patch, 20)


def the_same_in_a_small_block(patch):
    return _walk_with_a_weak_link(patch, 4)


def a_solution_that_looks_short_modulo_the_first_powers(patch):
    """The first digits of 1 + PRIME^20 are those of 1."""
    long = 1 + PRIME**20
    matrix = SparseMatrix.from_dense(ExactMatrix.whole(np.array([[1, -long]], dtype=object)))
    return kernel_of_minor(matrix, np.array([0]), np.array([0])).tolist(), [[long], [1]]


def a_jump_that_empties_a_level_and_fills_it(patch):
    """This dephasing kills level 0 and not level 1, like a loss. Both levels are steady all the same."""
    return er.steady_states(er.Lindbladian(None, ["|1><1|_0"], sites=["qudit-2"])).dim, 2


def a_jump_whose_parts_would_drain(patch):
    """L's terms list Sm0 and Sm1 with positive weights. The one true jump leaves a dark state."""
    return er.steady_states(er.Lindbladian(None, "u*Sm0 + v*Sm1"), [1, -1]).dim, 4


def _is_read(superoperator):
    try:
        liouvillians.lindblad_form(RadicalMatrix.of(ExactMatrix.whole(np.array(superoperator))))
    except er.InputError:
        return False
    return True


def a_decay_that_runs_backwards(patch):
    return _is_read([[2, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-2, 0, 0, 0]]), False


def a_decay_that_empties_no_level(patch):
    return _is_read([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]]), False


def a_drive_that_undoes_the_loss(patch):
    """The loss empties site 0, and parts of H seem to empty sites 2 and 1. But H also fills them.

    A dense Liouvillian has the nullity 2.
    """
    hamiltonian = "(Sm0 Sp0 Sp1 Sm2 + Sm0 Sp2 Sm2 - Sp0 Sm0 Sm1 + h.c.)"
    return er.steady_states(er.Lindbladian(hamiltonian, ["Sm0"])).dim, 2


def a_jump_that_is_too_long_to_expand(patch):
    """Dephasing alone would leave two steady states. The flip, which is not looked at, leaves one."""
    patch.setattr(steady_spaces, "all_units_fit", lambda layout: False)
    patch.setattr(draining, "_MOST_TERMS", 1)
    return er.steady_states(er.Lindbladian(None, ["X0", "|1><1|_0"], sites=1)).least_dim, 1


def losses_that_wait_for_each_other(patch):
    """Each qubit decays only once the other has, so |00⟩ is dark beside |11⟩."""
    return er.steady_states(er.Lindbladian(None, ["Sm0 (1 - Z1)", "Sm1 (1 - Z0)"])).dim, 4


def a_drive_that_leaves_nothing_dark(patch):
    """Two atoms are driven and decay together. The singlet is dark, and the triplet has a mixed limit."""
    patch.setattr(steady_spaces, "_FEW_LEVELS", 0)
    return er.steady_states(er.Lindbladian("X0 + X1", ["Sm0 + Sm1"])).dim, 2
