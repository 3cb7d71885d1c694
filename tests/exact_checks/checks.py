"""Every exact check on which a returned figure rests.

A row has what rests on the check, a switch to turn it off, and a scenario in which the search goes wrong.
test_checks.py runs each scenario twice: it must come out right with the check, and wrong without it.
A new check gets a row here.

A check that only keeps a certificate valid has no row, since the checker judges that. These have none either,
because no scenario is known in which one alone keeps out a wrong result. Without it a later check refuses, or
the next step fails or never ends:

- Lie types: that a simple ideal occurs once, and has a Killing form.
- Norton's test: that the basis and the dual basis pair, and that a scalar keeps the first copy.
- Sectors: that a proposed signed permutation commutes with the maps, that the change of basis has an inverse,
  and that an isomorphism between two simple modules commutes with the generators.
- The central element: that its prime has the proved blocks, that it reduces to the one that was drawn, and
  that its minimal polynomial has one root for each block of a sector.
"""

from collections.abc import Callable
from typing import NamedTuple

import block_scenarios as blocks
import boson_scenarios as bosons
import closure_scenarios as closures
import formula_scenarios as formulas
import lie_scenarios as lie
import number_scenarios as numbers
import sector_scenarios as sectors
import special_scenarios as special
import steady_scenarios as steady
import weak_scenarios as weak
from switches import assuming, passing, replacing

import exactred as er
from exactred._arithmetic import differences, inertia, modular, multivariate, polynomials, sparse_solving
from exactred._closure import closure, lumping, proportions, recurrences, single_maps, subspace
from exactred._frames import lattice_frames
from exactred._groups import automorphisms, site_classes
from exactred._methods import krylov
from exactred._methods.blocks import (
    block_decomposition,
    block_subspaces,
    central_element,
    commuting_blocks,
    intertwiners,
    irreducible_sectors,
    meataxe,
    norton_criterion,
    sector_search,
    spin_sectors,
)
from exactred._methods.explaining import block_spectra, commutant_bases, shared_eigenvalues
from exactred._methods.formulas import lanczos_chains, parameter_formulas, perfect_transfer
from exactred._methods.lie import block_algebras, lie_spaces, matrix_commutators, obstructions, simple_ideals
from exactred._methods.lie import pauli_sum_algebras as lie_sums
from exactred._methods.open import (
    dark_spaces,
    draining,
    moment_limits,
    monomial_search,
    sector_pairs,
    steady_kernels,
)
from exactred._methods.open.open_problem import OpenProblem
from exactred._methods.orbits import finite_orbits
from exactred._methods.sectors import graded_kernels, label_reading
from exactred._methods.special import closure_drops, cyclic_drops
from exactred._methods.spectra import aliasing, cyclic_subspaces, energy_levels, snapshot_ranks
from exactred._methods.spectra import cyclic_spans as cyclic_sums
from exactred._methods.symmetries import conserved_sums, flips, form_moves, lindblad_forms, sum_names
from exactred._numbers import integers, primes, roots
from exactred._superoperators import operands
from exactred._systems import liouvillians


class Check(NamedTuple):
    claim: str  # what it establishes, and after the colon the figures that rest on that
    switch: Callable
    scenario: Callable


CLOSURES = [
    Check(
        "a lifted space holds the starts: every closure's basis",
        passing(subspace.Subspace, "contains"),
        closures.a_lift_that_is_invariant_but_misses_the_state,
    ),
    Check(
        "a lifted space is invariant: every closure's dimension",
        passing(subspace.Subspace, "is_invariant"),
        closures.a_coupling_that_vanishes_at_the_first_prime,
    ),
    Check(
        "the same, by its equations, if they are few",
        assuming(subspace, "_maps_into", "(forms if source.basis is None else forms @ source.basis).is_zero"),
        closures.the_same_with_few_equations,
    ),
    Check(
        "the same, in doubles, for a large rational basis",
        passing(subspace.Subspace, "_is_invariant_in_words"),
        closures.a_spoiled_lift_of_a_large_basis,
    ),
    Check(
        "doubles serve only for a residual below 2⁵³",
        assuming(subspace.Subspace, "_is_invariant_in_words", "bound < _EXACT_IN_DOUBLES"),
        closures.a_residual_that_doubles_round_away,
    ),
    Check(
        "past that, the primes' product passes the residual's bound",
        replacing(subspace.Subspace, "_residual_bound", lambda *arguments: 2**53),
        closures.a_large_basis_and_a_coupling_that_many_primes_divide,
    ),
    Check(
        "forced coordinates count only if both bounds meet: a sparse closure's dimension",
        assuming(closure, "close_classes", "subspace.dim == bound.dim"),
        closures.coordinates_that_are_forced_only_at_the_first_prime,
    ),
    Check(
        "the closure of a state's components serves only if both bounds meet: orbits over large fields",
        assuming(closure, "_subspace", "upper.dim == bound.dim"),
        closures.a_state_whose_rational_components_reach_further,
    ),
    Check(
        "determinants that were lifted span an invariant space: a basis over a large field",
        passing(subspace.Subspace, "is_invariant"),
        closures.a_spoiled_lift_of_determinants,
    ),
    Check(
        "a p-adic solution is in echelon form: the canonical basis",
        replacing(subspace.Subspace, "is_echelon", True),
        closures.a_padic_solution_on_the_wrong_pivots,
    ),
    Check(
        "the words reach the dimension: words and layers",
        assuming(closure.Closure, "_spanning_words", "len(steps) == self.dim"),
        closures.words_that_are_dependent_at_the_first_prime,
    ),
    Check(
        "a recurrence is as long as the space: a closure that fills it",
        assuming(recurrences, "filling_probe", "length == size"),
        closures.a_recurrence_that_is_shorter_than_the_space,
    ),
]

FRAMES = [
    Check(
        "a lumping holds the starts: every closure and minimal polynomial",
        assuming(lumping, "lump", "partition.compress(starts) is None", False),
        closures.a_lumping_that_the_state_breaks,
    ),
    Check(
        "the maps preserve a lumping: the same",
        passing(lumping.Partition, "is_preserved_by"),
        closures.a_lumping_that_a_map_breaks,
    ),
    Check(
        "the same, in machine words, for a large map",
        assuming(
            lumping.Partition,
            "is_preserved_by",
            "(whole[rows] @ spreading - spreading[rows] @ lumped).count_nonzero()",
            0,
        ),
        closures.a_lumping_that_a_large_map_breaks,
    ),
    Check(
        "a proposed permutation keeps the terms: lattice frames, Lie algebras of sums, and symmetries",
        assuming(automorphisms, "site_group", "counted[term.moved(generator)] == count"),
        closures.a_proposed_permutation_that_moves_a_term,
    ),
    Check(
        "it keeps each site's kind and factor of the state: the same",
        assuming(automorphisms, "site_group", "site_colours[image] == colour"),
        closures.a_proposed_permutation_that_moves_the_state,
    ),
    Check(
        "it keeps every amplitude of a listed state: orbits in a lattice frame",
        passing(lattice_frames, "_is_unchanged"),
        closures.a_symmetry_of_the_model_that_moves_a_listed_state,
    ),
    Check(
        "a permutation of fermions keeps each term with its sign: the same",
        passing(lattice_frames, "_keeps_majorana_terms"),
        closures.a_permutation_of_fermions_that_changes_the_sign_of_a_term,
    ),
    Check(
        "a label's operator commutes with each term: sectors",
        passing(label_reading.LabelReader, "_require_conserved"),
        sectors.a_label_that_is_not_conserved,
    ),
    Check(
        "a lifted kernel solves its equations: sectors of total spin, or of any operator",
        passing(graded_kernels, "_solves"),
        sectors.a_label_whose_rank_drops_at_the_first_prime,
    ),
    Check(
        "repeated eigenvalues account for all that a recurrence misses: the orbit of one generator",
        assuming(
            single_maps,
            "counted_closure",
            "dim + sum(part.equation_count for part in repeated) != size",
            False,
        ),
        closures.a_single_map_whose_recurrence_is_short_at_the_first_prime,
    ),
    Check(
        "the sign changes across the ball of each real root: energies of high degree",
        passing(roots, "_changes_sign"),
        numbers.an_estimate_far_from_any_root,
    ),
    Check(
        "a finer ball meets the coarse ball of its root alone: the same",
        assuming(roots, "_refined_alone", "met == [index]"),
        numbers.a_refinement_that_strays_to_another_root,
    ),
    Check(
        "proportional coordinates are as many as a recurrence proves: modes without the closure",
        assuming(proportions, "proportional_closure", "len(leaders) != least_dim", False),
        closures.a_closure_with_an_equation_in_three_coordinates,
    ),
    Check(
        "proportional coordinates hold every start: modes without the closure",
        assuming(
            proportions,
            "proportional_closure",
            "basis.apply(classes.starts.rows(leaders)) != classes.starts",
            False,
        ),
        closures.a_second_start_with_other_proportions,
    ),
    Check(
        "proportional coordinates stay so under every map: modes without the closure",
        assuming(proportions, "proportional_closure", "basis @ maps[-1] != image", False),
        closures.proportions_that_a_map_breaks,
    ),
    Check(
        "a swap of sites keeps each coefficient: open systems by counts",
        assuming(site_classes, "find_site_classes", "image != value", False),
        closures.sites_that_look_alike_but_decay_at_other_rates,
    ),
    Check(
        "it keeps the states and observables: the same",
        passing(operands.Operand, "is_fixed_by"),
        closures.sites_that_only_the_state_tells_apart,
    ),
    Check(
        "the generator kills a solved kernel: steady states",
        assuming(sparse_solving, "_banded_kernel", "banded.apply(basis).is_zero"),
        steady.a_generator_whose_rank_drops_at_the_first_prime,
    ),
    Check(
        "a nullity above that of the trace is met by an exact kernel",
        passing(steady_kernels.SingularBlock, "prove"),
        steady.the_same_in_a_small_block,
    ),
    Check(
        "a lifted solution solves its equations",
        passing(sparse_solving, "_solves"),
        steady.a_solution_that_looks_short_modulo_the_first_powers,
    ),
    Check(
        "a charge is conserved by every operator, however long",
        assuming(draining, "charge_sector_count", "operator and not terms", False),
        steady.a_jump_that_is_too_long_to_expand,
    ),
    Check(
        "a jump lowers the height, in a proof by draining",
        assuming(draining, "find_drain", "_largest_rise(units, ends) < 0"),
        steady.a_jump_that_empties_a_level_and_fills_it,
    ),
    Check(
        "a proof by draining uses the true jumps at the point",
        assuming(OpenProblem, "jumps_at", "not self.system._has_parametric_jumps"),
        steady.a_jump_whose_parts_would_drain,
    ),
    Check(
        "a superoperator's rates are positive",
        assuming(liouvillians, "lindblad_form", "rate.sign() <= 0", False),
        steady.a_decay_that_runs_backwards,
    ),
    Check(
        "a superoperator keeps the trace",
        assuming(liouvillians, "lindblad_form", "hermiticity_fault(hamiltonian) is not None", False),
        steady.a_decay_that_empties_no_level,
    ),
    Check(
        "the drift never raises the height, in a proof by draining",
        assuming(draining, "find_drain", "_largest_rise(units, ends) <= 0"),
        steady.a_drive_that_undoes_the_loss,
    ),
    Check(
        "a factor on other sites is invertible, in a proof by draining",
        passing(draining, "_is_odd_diagonal"),
        steady.losses_that_wait_for_each_other,
    ),
    Check(
        "the system only decays, in a proof by its dark space",
        passing(dark_spaces, "_only_decays"),
        steady.a_drive_that_leaves_nothing_dark,
    ),
]

ARITHMETIC = [
    Check(
        "integers stay within a machine word: all exact arrays",
        assuming(integers, "holding", "magnitude < WORD"),
        numbers.a_sum_past_a_machine_word,
    ),
    Check(
        "a product by BLAS stays below 2⁵³: all exact products",
        assuming(integers, "product", "growth * max(bound(right), 1) < 2**53"),
        numbers.a_product_past_a_double,
    ),
    Check(
        "so does a sum of residues' products: all ranks modulo a prime",
        replacing(modular, "_EXACT_LENGTH", 10**9),
        numbers.a_long_sum_of_residues,
    ),
    Check(
        "a place's polynomial has no repeated root: all ranks over number fields",
        assuming(primes, "_places", "polynomial.gcd(polynomial.derivative()).degree()", 0),
        numbers.a_field_in_which_the_first_prime_ramifies,
    ),
    Check(
        "a ball excludes 0: signs",
        assuming(er.Number, "sign", "value.contains(0)", False),
        numbers.a_number_too_near_zero_for_the_first_ball,
    ),
    Check(
        "a prime keeps the degree: polynomials without a common factor",
        assuming(er.Polynomial, "gcd", "image.degree() == self.degree"),
        numbers.a_common_factor_that_vanishes_at_the_first_prime,
    ),
    Check(
        "a norm has no repeated factor: factors over a field",
        assuming(er.Polynomial, "factors", "power == 1"),
        numbers.a_norm_with_a_repeated_factor,
    ),
    Check(
        "as many roots are left as the degree: eigenvalues over a field",
        assuming(er.Polynomial, "roots", "len(candidates) == self.degree"),
        numbers.a_root_very_near_its_conjugate,
    ),
    Check(
        "two roots' balls are disjoint: the order of eigenvalues",
        assuming(polynomials, "_compare", "a.overlaps(b)", False),
        numbers.eigenvalues_too_close_for_the_first_balls,
    ),
]

SPECTRA = [
    Check(
        "a guessed polynomial kills the vector: every minimal polynomial",
        assuming(krylov, "minimal_polynomial", "evaluate(candidate, lumped, vector).is_zero"),
        numbers.a_minimal_polynomial_that_is_short_at_the_first_prime,
    ),
    Check(
        "its degree meets the lower bound: the same",
        replacing(krylov, "_degree_bound", lambda matrix, *others: matrix.shape[0]),
        numbers.a_multiple_of_the_minimal_polynomial,
    ),
    Check(
        "a rank modulo a prime meets the upper bound: sums of cyclic subspaces",
        assuming(cyclic_sums, "sum_dims", "lower == upper"),
        numbers.cyclic_subspaces_that_meet_at_the_first_prime,
    ),
    Check(
        "or it meets the orbit's dimension: the same",
        assuming(cyclic_sums, "sum_dims", "lower == space.dim"),
        numbers.a_cyclic_subspace_that_is_small_at_the_first_prime,
    ),
    Check(
        "a rejected point adds nothing exactly: the points of such a sum",
        assuming(cyclic_sums, "search_points", "sum_dims(space, [*points, rejected])[-1] == reached"),
        numbers.a_search_for_points_that_stalls_at_the_first_prime,
    ),
    Check(
        "two phases collide exactly: the rank of even snapshots",
        passing(cyclic_subspaces, "differ_by"),
        numbers.phases_that_nearly_collide,
    ),
    Check(
        "a shifted root is the root in question, and no conjugate: all exact differences",
        assuming(
            differences,
            "differ_by",
            "select(high.siblings(), lambda bits: low.ball(bits) + offset.ball(bits)) == high",
        ),
        numbers.a_difference_that_fits_a_conjugate,
    ),
    Check(
        "a step lies exactly at the end of a range: forbidden steps",
        passing(aliasing, "differ_by"),
        numbers.a_forbidden_step_just_past_the_range,
    ),
    Check(
        "two frequencies are equal: Bohr frequencies and forbidden steps",
        passing(differences.Ratio, "equals"),
        numbers.frequencies_that_nearly_agree,
    ),
    Check(
        "a polynomial is monotonic between two close frequencies: the same",
        assuming(
            differences.Ratio, "equals", "flint.arb_poly(_common_slope(*keys))(a.union(b)).contains(0)", False
        ),
        numbers.frequencies_that_nearly_agree,
    ),
    Check(
        "a determinant's ball excludes 0: the rank of uneven snapshots",
        passing(snapshot_ranks, "_has_full_rank"),
        numbers.times_at_which_two_snapshots_agree,
    ),
    Check(
        "a phase is exactly a root of unity: the same",
        passing(snapshot_ranks, "differ_by"),
        numbers.phases_that_are_nearly_roots_of_unity,
    ),
    Check(
        "the diagonal dominates: the count of eigenvalues below a cut",
        assuming(inertia, "_negative_count", "int(centre) > int(radius) + rounding"),
        numbers.floating_eigenvectors_that_are_wrong,
    ),
    Check(
        "as many eigenvectors are in hand as that count: levels and multiplicities",
        assuming(energy_levels, "_lowest_levels", "search.count_below(cut) != count", False),
        numbers.a_first_start_that_misses_part_of_a_level,
    ),
    Check(
        "they are independent: eigenspaces",
        assuming(
            energy_levels._EigenvectorSearch,
            "try_next_start",
            "krylov_rank(matrix, [(hstack(seeds), factor.degree)], place) == len(seeds) * factor.degree",
        ),
        numbers.a_start_that_repeats_an_eigenvector,
    ),
    Check(
        "the last start's polynomial kills the next: eigenvectors",
        assuming(
            energy_levels._EigenvectorSearch,
            "try_next_start",
            "evaluate(self._minimal, matrix, start).is_zero",
            "self._minimal.degree > 0",
        ),
        numbers.a_start_that_the_last_polynomial_does_not_kill,
    ),
]

LIE_ALGEBRAS = [
    Check(
        "the closure vanishes on strings that were not expanded: Lie algebras of sums",
        assuming(lie_sums.LieSums, "__init__", "not missed"),
        lie.strings_that_the_first_prime_never_reaches,
    ),
    Check(
        "a member has distinct gaps: Lie algebras that fill their blocks",
        passing(block_algebras, "has_distinct_gaps"),
        lie.an_irreducible_algebra_that_is_not_full,
    ),
    Check(
        "the prime keeps the blocks: the same",
        assuming(block_algebras, "full_blocks", "found.algebra_dim == blocks.algebra_dim"),
        lie.a_block_that_falls_apart_at_the_first_prime,
    ),
    Check(
        "the generators' traces are independent modulo the prime: its phases",
        assuming(block_algebras.LieBlocks, "__init__", "reduction.trace_rank == len(self._generators)"),
        lie.generators_without_traces,
    ),
    Check(
        "the commutators reach the dimension: its words",
        assuming(block_algebras.LieBlocks, "words", "len(steps) == self.dim"),
        lie.commutators_that_are_dependent_at_the_first_prime,
    ),
    Check(
        "the prime keeps the centre: the type",
        assuming(simple_ideals, "closure_summands", "centre != dim - derived_dim()", False),
        lie.an_ideal_that_is_central_at_the_first_prime,
    ),
    Check(
        "the generators still generate at the prime: the type",
        assuming(
            simple_ideals,
            "closure_summands",
            "len(spin_words(maps, starts.values.numerators_at(place).T, place.prime)[0]) == dim",
        ),
        lie.generators_that_give_a_subalgebra_at_the_first_prime,
    ),
    Check(
        "a member refutes the other names: the type",
        passing(simple_ideals.Member, "could_lie_in"),
        lie.two_simple_algebras_of_one_dimension,
    ),
    Check(
        "the summands add up: the type",
        assuming(lie_spaces.LieSpace, "summands", "total_dim(summands) != self.dim", False),
        lie.an_ideal_with_a_wrong_name,
    ),
    Check(
        "some coordinates determine a member: structure constants",
        assuming(matrix_commutators, "_determining_rows", "len(pivots) == columns.shape[1]"),
        lie.a_basis_that_is_dependent_at_the_first_prime,
    ),
    Check(
        "a string's form suits the dependent generators too: obstructions",
        assuming(obstructions, "_by_strings", "crossing(solution, vector, sites) != y_parity(vector, sites)"),
        lie.a_form_that_only_a_dependent_string_breaks,
    ),
    Check(
        "time reversal changes each generator's sign: the same",
        assuming(
            obstructions, "_by_reversal", "(generator.T @ form + RadicalMatrix.of(form) @ generator).is_zero"
        ),
        lie.spins_that_time_reversal_does_not_suit,
    ),
]

SYMMETRIES = [
    Check(
        "a solved sum commutes with the terms: conserved sums",
        passing(conserved_sums, "_require_solutions"),
        lie.a_wrong_solution_for_a_conserved_sum,
    ),
    Check(
        "a solved flip changes no sign: flips",
        assuming(flips, "find_flips", "not changed"),
        lie.a_wrong_solution_for_a_flip,
    ),
    Check(
        "a flip mends the signs that a permutation leaves: an open system's permutations with a flip",
        replacing(form_moves.FormMoves, "_changes_just", lambda moves, flip, signs: flip != 0),
        weak.a_familiar_flip_that_leaves_wrong_signs,
    ),
    Check(
        "a permutation of the levels keeps each term of L: an open system's level maps",
        passing(lindblad_forms, "_keeps_forms"),
        weak.a_shift_of_the_levels_that_moves_a_jump,
    ),
    Check(
        "the sectors' vectors are a basis on which the terms act as stated: an observable space",
        passing(sector_pairs.RepeatedSectors, "is_basis_for"),
        sectors.sectors_of_another_model,
    ),
    Check(
        "the chosen symmetries are a whole basis: the commutant's basis",
        assuming(commutant_bases, "_independent", "len(chosen) == len(cells)"),
        lie.symmetries_that_are_dependent_at_the_first_prime,
    ),
    Check(
        "the prime keeps the blocks apart: quantum numbers",
        assuming(block_spectra, "_separating_place", "distinct_roots == block_count"),
        lie.blocks_that_meet_at_the_first_prime,
    ),
    Check(
        "it keeps a symmetry's values apart: the same",
        assuming(block_spectra, "_separating_place", "distinct_values == value_count"),
        lie.quantum_numbers_that_meet_at_the_first_prime,
    ),
    Check(
        "a familiar sum is among the solved ones: named sums",
        assuming(sum_names._Namer, "_in_solutions", "not left"),
        lie.a_familiar_sum_that_is_not_conserved,
    ),
    Check(
        "so are the total Sx and Sy: the total spin",
        passing(sum_names._Namer, "conserves"),
        lie.a_total_spin_that_the_state_has_but_the_model_does_not_keep,
    ),
    Check(
        "a rounded phase is the exact eigenvalue: an orbit's momenta and parities",
        assuming(shared_eigenvalues.Eigenvectors, "turn", "value == root_of_unity(turn)"),
        lie.a_floating_phase_that_is_wrong,
    ),
]

BLOCKS = [
    Check(
        "the kernel is a line on the module (Norton): the lower bound of every algebra by blocks",
        passing(norton_criterion, "_has_least_nullity"),
        blocks.a_kernel_that_meets_two_simple_modules,
    ),
    Check(
        "the covectors generate the dual: the same",
        replacing(norton_criterion, "_dual_basis", lambda batch: batch.images),
        blocks.a_module_that_its_seed_generates_but_that_has_a_submodule,
    ),
    Check(
        "the seeds are in the kernel: the same",
        passing(norton_criterion, "_are_in_kernels"),
        blocks.vectors_that_are_not_in_the_kernel,
    ),
    Check(
        "the generators act alike on all copies: multiplicities",
        passing(norton_criterion, "_act_alike"),
        blocks.two_modules_that_pass_for_copies,
    ),
    Check(
        "a trace tells the simple modules apart: the number of blocks",
        passing(meataxe, "_traces_differ"),
        blocks.copies_of_one_module_that_are_found_apart,
    ),
    Check(
        "lifted maps commute with the generators: the upper bound of every algebra by blocks",
        passing(intertwiners, "intertwines"),
        blocks.a_block_that_splits_at_the_first_prime,
    ),
    Check(
        "they reduce to the maps that were planned: the same",
        passing(intertwiners, "reduces_to"),
        blocks.the_same_with_a_lift_that_commutes_for_another_reason,
    ),
    Check(
        "those generate the commutant modulo the prime: the same",
        assuming(
            intertwiners, "generated_commutant", "found.algebra_dim != decomposition.commutant_dim", False
        ),
        blocks.the_same_with_a_symmetry_that_is_drawn_as_zero,
    ),
    Check(
        "a link is not zero on the block: blocks that two sectors share",
        passing(intertwiners, "survives"),
        blocks.sectors_that_agree_at_the_first_prime_and_a_link_that_is_drawn_as_zero,
    ),
    Check(
        "components agree entry by entry: copies of sectors",
        replacing(sector_search, "differing_rows", lambda *arguments: []),
        blocks.components_that_get_the_same_colours,
    ),
    Check(
        "the generators keep a split by symmetries: sectors",
        passing(sector_search, "_is_kept_by"),
        blocks.a_reflection_that_is_no_symmetry,
    ),
    Check(
        "a seed generates its sector: sectors that are one block",
        passing(irreducible_sectors, "_generates"),
        blocks.a_seed_that_does_not_generate_its_sector,
    ),
    Check(
        "a word tells two such sectors apart: the same",
        replacing(irreducible_sectors.IrreducibleSectors, "_compare_rivals", lambda *arguments: (None, [])),
        blocks.two_sectors_that_are_one_block_in_other_phases,
    ),
    Check(
        "no other sector has room for its block: the same",
        passing(irreducible_sectors.IrreducibleSectors, "_drop_contained"),
        blocks.a_sector_whose_block_occurs_inside_another,
    ),
    Check(
        "the generators commute with all rotations: the sectors of total spin",
        passing(spin_sectors.SpinRotations, "commutes_with"),
        blocks.a_term_that_keeps_sz_but_not_the_total_spin,
    ),
    Check(
        "or else they commute with S²: the same",
        passing(spin_sectors.SpinRotations, "square_commutes_with"),
        blocks.a_term_that_does_not_commute_with_the_total_spin,
    ),
    Check(
        "a combination of generators commutes with them all: a symmetry that needs no lifting",
        assuming(commuting_blocks, "central_combination", "central @ matrix == matrix @ central"),
        blocks.a_generator_that_is_central_on_the_probe,
    ),
    Check(
        "S⁺ kills the basis of each: the same",
        passing(spin_sectors, "_is_top_basis"),
        blocks.top_states_that_are_rounded_wrongly,
    ),
    Check(
        "the generators commute as matrices: the blocks of commuting models",
        assuming(commuting_blocks, "commute", "a @ b == b @ a"),
        blocks.generators_that_commute_on_the_probe,
    ),
    Check(
        "the eigenvectors are a basis: their multiplicities",
        assuming(
            commuting_blocks,
            "_is_eigenbasis",
            "count == element.shape[0] == krylov_rank(element, chains, place)",
        ),
        blocks.wrong_multiplicities,
    ),
    Check(
        "their polynomial kills them: the same",
        assuming(commuting_blocks, "_is_eigenbasis", "evaluate(polynomial, element, vectors).is_zero"),
        blocks.a_start_that_misses_an_eigenvalue,
    ),
    Check(
        "each generator is a ratio of polynomials in one element: their number",
        passing(commuting_blocks, "_ratios_hold"),
        blocks.a_combination_that_does_not_separate,
    ),
    Check(
        "the denominator is invertible: the same",
        assuming(commuting_blocks, "_ratios_hold", "ratios.denominator.gcd(minimal).degree", 0),
        blocks.the_same_with_a_denominator_that_is_zero,
    ),
    Check(
        "the prime keeps the eigenvalues apart: a state's ranks in the blocks",
        passing(block_decomposition, "roots_stay_distinct"),
        blocks.eigenvalues_that_meet_at_the_first_prime,
    ),
    Check(
        "a lifted element is central: families, projectors and ranks",
        passing(central_element, "_is_central"),
        blocks.a_spoiled_lift_of_the_central_element,
    ),
    Check(
        "its values on the blocks are distinct: the same",
        passing(central_element, "roots_stay_distinct"),
        blocks.a_central_element_with_one_value_on_two_sectors,
    ),
    Check(
        "a closure has the dimension of all copies: projectors",
        assuming(
            block_subspaces.BlockSpaces, "closure", "found.dim == size * multiplicity * family.factor.degree"
        ),
        blocks.starts_that_miss_a_copy_of_their_block,
    ),
    Check(
        "a closure has the dimension of one copy: irreducible subspaces",
        assuming(block_subspaces.BlockSpaces, "irreducible", "closure.dim != size", False),
        blocks.a_random_vector_that_generates_two_copies,
    ),
    Check(
        "lifted matrices commute with the generators: the commutant's basis",
        passing(block_subspaces, "commutes"),
        blocks.a_spoiled_lift_of_the_commutant,
    ),
    Check(
        "they are as many as its dimension: the same",
        assuming(block_subspaces, "_is_commutant_basis", "len(matrices) == dim"),
        blocks.a_lift_of_part_of_the_commutant,
    ),
]

SPECIAL_VALUES = [
    Check(
        "the next Hankel determinant vanishes: a cyclic subspace's generic dimension",
        assuming(cyclic_drops, "cyclic_drops", "determinants[size].coefficients", False),
        special.a_trial_value_at_which_the_cyclic_subspace_shrinks,
    ),
    Check(
        "no closure at enough values is larger: the other generic dimensions",
        passing(closure_drops, "_is_generic"),
        special.a_trial_value_at_which_the_orbit_shrinks,
    ),
    Check(
        "the exact closure at a root is smaller: each special value",
        assuming(closure_drops, "closure_drops", "dim < level"),
        special.a_factor_of_the_minor_that_no_prime_clears,
    ),
]

FORMULAS = [
    Check(
        "a steady formula solves its equations: its value",
        passing(parameter_formulas, "_is_average"),
        formulas.a_spoiled_steady_formula,
    ),
    Check(
        "a characteristic polynomial vanishes at its matrix: its coefficients",
        assuming(multivariate.PolynomialRing, "characteristic_coefficients", "any(rows.values())", False),
        formulas.a_spoiled_characteristic_polynomial,
    ),
    Check(
        "a chain ends only at a determinant that is 0: its dimension",
        assuming(lanczos_chains.Chain, "_by_determinants", "not step.determinant", "step.shifted is None"),
        formulas.a_chain_that_is_longer_than_its_guess,
    ),
    Check(
        "a target has the state's weight at each energy: a transfer",
        assuming(perfect_transfer, "_decide", "factor * factor.conjugate() - size", False),
        formulas.a_target_with_the_right_phases_and_a_further_part,
    ),
    Check(
        "its phases are powers of one number: the same",
        assuming(perfect_transfer, "_common_root", "phase != 1", False),
        formulas.a_target_whose_phases_need_two_times,
    ),
]

BOSONS = [
    Check(
        "the strings outside the frame cancel: closures with no cut-off",
        replacing(monomial_search, "_left_over", lambda *arguments: []),
        bosons.a_drive_that_the_walk_does_not_see,
    ),
    Check(
        "no move raises the charge: orbits with no cut-off",
        passing(finite_orbits, "is_bounding_charge"),
        bosons.weights_that_bound_nothing,
    ),
    Check(
        "Lyapunov's form falls with time: averages with no cut-off",
        passing(inertia, "_falls_with_time"),
        bosons.an_amplifier_whose_equations_have_a_solution,
    ),
    Check(
        "Routh's test: the same",
        passing(moment_limits, "has_bounded_solutions"),
        bosons.a_squeezer_whose_equations_have_a_solution,
    ),
]

CHECKS = [
    *BOSONS,
    *SPECIAL_VALUES,
    *CLOSURES,
    *FRAMES,
    *ARITHMETIC,
    *SPECTRA,
    *LIE_ALGEBRAS,
    *SYMMETRIES,
    *BLOCKS,
    *FORMULAS,
]
