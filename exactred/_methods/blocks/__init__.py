"""The block decomposition of the algebra that a model's terms generate.

The terms are Hermitian, so in a suitable basis their algebra over ℂ is ⊕ M_q ⊗ 1_j. Each summand is a
*block*: an irreducible representation of *size* q that occurs with *multiplicity* j. The algebra has
dimension Σ q², and its commutant Σ j². This package finds and proves the pairs (q, j), and never lists the
algebra.

Start at `block_methods`, which chooses a representation to work in and a method:

    block_decomposition   what every method returns
    representations       the full space, one copy of each total spin, or one copy of each sector
    pauli_blocks          terms that are single Pauli strings: linear algebra over GF(2)
    commuting_blocks      diagonal or commuting terms: joint eigenspaces
    whole_space_blocks    any terms, on a small space
    sector_blocks         any terms, on a large space, one sector at a time
    block_subspaces       afterwards, exact bases of the blocks and of the commutant

The last two methods decompose modulo a prime, and then prove that ℂ has the same blocks:

    meataxe               the search for irreducible subspaces modulo a prime
    norton_criterion      the proof that one of them is irreducible
    isotypic_components   what that search returns, and projections onto the commutant
    modular_blocks        the same for several sectors, with isomorphic parts recognised
    intertwiners          exact matrices which prove that the prime was a good one
    central_element       an exact member of the centre that tells the blocks apart

A large space is first cut into *sectors*: invariant subspaces with sparse rational bases. A sector is cheap
to find, but may hold several blocks, and a block may occur in several sectors.

    sector_basis          the change of basis, called a `Split`
    sector_search         connected components, and then the sectors of their symmetries
    colour_refinement     signed permutations that commute with the terms
    symmetry_sectors      the sectors of a group of those
    spin_sectors          the sectors of total spin, where the terms commute with S² of some sites
    sector_estimates      an early refusal, where a sector would be too large for the MeatAxe
    irreducible_sectors   sectors that are single blocks, recognised without the MeatAxe

Words used throughout:

    maps, generators      the matrices of the terms, in the representation at hand
    place                 a residue map: a prime, and a root modulo it of the number field's polynomial
    lift                  to recover an exact matrix from its residues; a guess until it is checked exactly
    family                blocks that are Galois conjugates over the model's field
    separator             a member of the algebra's centre with a different eigenvalue on each block

Every random draw has a fixed seed, so results repeat. An unlucky draw or prime costs only another attempt.
"""
