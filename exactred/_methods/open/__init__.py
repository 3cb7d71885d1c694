"""The reachable space, the observable space, the minimal model and the steady states of an open system.

An open system evolves by dρ/dt = L(ρ), where L is a sum of terms with free coefficients. Operators are the
vectors here. The *reachable space* is the closure of the density matrices under the terms of L. The
*observable space* is the closure of the observables under the duals of those terms, which give the Heisenberg
picture. We call these the two *sides* of a problem.

    open_problem       reads the states and the observables, and writes them as products on sites
    operator_closures  finds one side's space, in a frame of operator strings
    pair_frames        for a closed model, such a frame from one search among kets and one among bras
    sector_pairs       for a closed model, the observable space's dimension from its sectors, with no strings
    monomial_search    the search for a side's space where a boson has no cut-off, and the strings are endless
    minimal_models     divides that space by what the other side cannot see
    frame_operators    turns vectors of a frame back into the operators that users see
    correlation_frames the same two sides for ⟨A(t) B(0)⟩
    total_spins        for a closed model, the blocks that can take the place of operator strings
    steady_spaces      the steady states at fixed coefficients: chooses among the ways below
    point_generators   L at those coefficients, and its interchangeable sites
    draining           proves from the operators alone that the steady state is unique
    dark_spaces        the steady dimension of a system that only decays, with no matrix on all operators
    steady_equations   L as a sparse matrix, on all matrix units or on the strings that one value needs
    moment_equations   with no cut-off, the equations of some values at one point, and of a correlation
    moment_limits      their long-time averages and the proof that nothing grows
    steady_kernels     the kernels of such a matrix and of its transpose
    protected_factors  the decoherence-free subspaces and noiseless subsystems, from the blocks on the support
    joint_models       H and the jumps as one closed model, for those blocks and for the strong symmetries

A *layout* (`WorkingSites`) is the division into sites that the work is done in: the model's own, or the whole
space as one site. An *operator string* has one *letter*, a member of a basis of operators, on each site.
A frame's *members* are such strings, each averaged over the rearrangements of interchangeable sites.
"""
