"""Exact eigenvalues: energy levels, cyclic subspaces, and the phases of snapshots (section 4.2 of the paper).

An eigenvalue is held as a root of a polynomial. A *ball* is a floating number with a proved error, and an
*enclosure* is an interval with rational ends. Either can prove that two numbers differ. That two are equal is
always decided by algebra.

- eigenvalues.py has the public class of such roots, and intervals that separate them.
- cyclic_subspaces.py has the span of ψ, Hψ, H²ψ, ... at one *point*, which is a value for each parameter.
- cyclic_spans.py adds up those spans over several points.
- snapshot_ranks.py finds the rank of the *snapshots* exp(−iHt)ψ at given times.
- aliasing.py lists the time steps at which evenly spaced snapshots lose rank.
- energy_levels.py finds the k-th lowest level and its eigenvectors, and orbit_levels.py does so in an orbit.
- spin_levels.py does so for interchangeable qubits, on one copy of each total spin.
- proved_evolution.py encloses an expectation value at a given time.

A *place* is a prime, with a map from a number field to the residues modulo it. A rank can only fall there.
"""
