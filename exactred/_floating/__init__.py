"""Floating point. Everything here starts from an exact result, and nothing here is proved.

An exact basis is an echelon form, and may be so ill-conditioned that its floats are useless. So the first job
is to find good floating coordinates, with exact arithmetic wherever rounding would harm:

    isometries         an orthonormal basis of an orbit, and operators and states in it
    class_forms        a linear model with a coordinate for each class of operator strings
    stable_forms       the same with as many coordinates as its dimension
    closed_blocks      a closed model's matrices on each of its blocks
    unitaries          the change of basis that shows a model's blocks
    populations        the plain master equation, for the weight at a boson's cut-off

The solvers take NumPy or SciPy matrices in such coordinates:

    dynamics           a user's values and times as floats, and Schrödinger's equation
    linear_dynamics    dx/dt = G·x, for a generator that need not be normal
    block_dynamics     expectation values of a closed model, block by block
    propagators        the exponentials and the integrator behind those, and what each costs
    lowest_levels      the lowest eigenvalues of a Hamiltonian, with repeats
    slowest_modes      the eigenvalues of a generator that decay most slowly
    long_times         long-time averages
    growth             the same where modes may grow, as with no cut-off
    steady_values      those of `er.steady_states`, on its own equations
    line_shapes        the lines and the spectrum of a correlation

Other floating work:

    near_orbits, near_blocks, near_reachable, search_thresholds
                       the search for a smaller answer within the rounding of the input
    comparisons        another tool's basis or spectrum, held against the exact orbit
    conditioning       how well conditioned snapshots are, and the search for a good step
    exports            archives for NumPy, and QuTiP's objects

A *drive* is a parameter's value that is a function of time. States are rows, and bases are columns.
"""
