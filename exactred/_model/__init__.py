"""Closed models: reading a user's operators and states exactly, and holding them as a `Model`.

The aim is to read what the user meant. The same input can mean different things on different spaces, so one
reader sees all the input of a model, and learns of the space as it goes. Where it has to guess, it says so.

The model:

- `model.py`: the class. `building.py` makes its parts, and `scaling.py` its `ScaledModel` for the methods.
- `fixing.py`, `saving.py`, `description.py`: putting values in, writing a file, and printing.
- `bosons.py`: which of its sites have a cut-off.
- `former_names.py`: members that released versions had under public names.

Exact operators and states:

- `pauli.py`, `site_sums.py`: symbolic sums on qubits, and on sites of any kind.
- `operators.py`: what can be done with an operator of any form.
- `moves.py`: what a sum does to the sites' levels.
- `states.py`: the kinds of state.
- `placing.py`, `named_states.py`: the public functions that make operators and states.
- `mode_states.py`: the coherent and the thermal state of a boson.
- `fock_states.py`: states of bosons with no cut-off.

The reader, in which each class extends the one before:

- `entries.py`: `MatrixReader` reads the entries of matrices, under the rule for floats.
- `space_reader.py`: `SpaceReader` learns the space, as the `KnownSpace` of `space.py`.
- `reading.py`: `OperatorReader` reads operators. `evaluation.py` works out the forms of other libraries.

What helps it:

- `state_input.py`, `state_labels.py`, `points.py`, `times.py`: states, values of parameters, and times.
- `lattices.py`, `graphs.py`, `edge_files.py`: the sites and bonds that a sum runs over.
- `ladders.py`: recognising a boson or a spin by its matrices.
- `listed.py`: moving to and from a basis that another library lists.
- `conventions.py`: the notes on conventions that differ between users.
"""
