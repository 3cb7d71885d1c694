"""The public questions, and their results. No mathematics is done here.

A question turns its first argument into a model (`_systems/given_models.py`), reads its states and its point,
asks a method for the proved answer, and wraps that in a result. A result works out the rest on first use.
tests/questions/test_one_habit.py holds every question and result to the habits of its siblings.

A file for each question, with its result:

    orbits, sectors           a subspace, from states or from quantum numbers
    reduction                 the closed model on such a subspace
    operator_spaces           the reachable and the observable space
    linear_models             the open or the minimal model on those
    steady_states, eigenstates, correlations
    moment_steady_states, moment_lie
                              steady values and Lie algebras, where a boson has no cut-off
    algebras, structure, commutants, symmetries, lie, pauli_tests, reducibility
    sampling, steps, cyclic_sums, special_values
    lanczos, formulas
    crosschecks

What is asked of a reduced model, in floating point:

    evolving                  the base of all that can be simulated
    subspace_models           that base for a closed model
    linear_sources            a linear model's matrices, from a proof or from a file
    block_models, block_sources
                              a closed model's values from its blocks, where that is quicker
    correlation_sources       a correlation's values, from strings or from blocks
    waiting_spaces, waiting_models
                              stand-ins, while a large closure is put off
    every_start, all_modes    what needs no state: the observables' modes and limits, and all modes of L
    levels, modes, marginals

What results share:

    results                   the summary, the table and the JSON
    protection                the protected and undamped factors of `SteadyStates`
    displays, shapes, quantum_numbers
                              small matrices, blocks and labels in those tables
    small_models, linear_saving
                              a reduced model as a `Model`, and as a file
    cutoffs, top_levels, full_states
                              whether a boson's cut-off may have decided an answer
    false_decays              steady states that only a cut-off seems to damp
    doubts, rounding, nearby  whether rounding may have, and the search for a smaller answer within it
"""
