"""Open systems: a `Model` for the Hamiltonian, jumps with their rates, and mixed states.

This package only reads and holds them. `_superoperators` turns a system into linear maps on operators.

- `lindbladian.py`: the class.
- `rates.py`: a rate, as a polynomial in the parameters.
- `jumps.py`: reading the jumps, and gathering one term for each monomial.
- `parametric_jumps.py`: a jump with parameters inside it, as plain dissipators with signs.
- `jump_text.py`: reading a jump's text, with its parameters and its free index.
- `master_equations.py`: a system from QuTiP's superoperators, and as QuTiP's H and c_ops.
- `liouvillians.py`: the Hamiltonian and the jumps of a superoperator's matrix.
- `densities.py`: density matrices and mixtures, with `local_densities.py` for one that is a sum on sites.
- `open_saving.py`: what a system adds to a model file.
- `operator_lists.py`: telling one observable from a list or a dict of them.
- `observable_sums.py`: an observable that holds parameters, as a sum of plain operators.
- `given_models.py`: what a question takes in place of a model or a system.
"""
