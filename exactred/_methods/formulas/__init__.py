"""Exact formulas that a small model makes possible.

- parameter_formulas.py has functions of the parameters: the characteristic polynomial, and steady values.
- stability.py says for which parameters a steady value holds, if bosons have no cut-off.
- lanczos_chains.py has the Lanczos coefficients of one Hamiltonian and one state, and what follows from them.
- perfect_transfer.py decides whether that state ever evolves into a given one.
- covariances.py finds the combinations of the terms that have a given state as an eigenstate.
"""
