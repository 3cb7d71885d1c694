"""The ways to find an orbit (section 4.1 of the paper).

The orbit of some states is the smallest subspace that holds them and that every generator keeps. Each method
returns it as a `Space`, which fixes a basis and gives the reduced operators in that basis, exactly.

    orbit_methods     `find_space`, which chooses the method and the frame
    orbit_spaces      `Space`, and the two methods that work in a frame: closure, and stabiliser states
    waiting_spaces    an orbit whose closure looks large, and is put off until it is asked for
    finite_orbits     a cut-off that provably holds an orbit, for bosons that have none
    gramian           the method that needs only expectation values of Pauli strings
    unscaled_orbits   a space's data, taken from the scaled basis to the orthonormal one that users see
    orthonormal_form  the reduced model in an orthonormal basis of the orbit, with exact square roots
"""
