"""What operators are made of. Nothing here reads a user's operator or knows of a model.

An operator is a sum of *strings* with exact coefficients, and is made into a matrix only when it has to be. A
string is a product of operators on single sites. On the sites with two levels (qubits, and fermions by Jordan
and Wigner) it is a Pauli string, held as two bit masks. On each *large site*, which has more levels, it has a
*local word*: an ordered product of *letters*, each a name such as `adag` or a small matrix.

The space:

- `sites.py`: the kinds of site, and a row of them with the weights of its scaled basis.
- `wires_and_nodes.py`: names for sites, and names for basis states.
- `lattice.py`: how the sites are numbered and joined, for sums over them.
- `layouts.py`: what another library's object says of its space.

The operators:

- `local.py`: letters and local words, and their matrices.
- `strings.py`: strings and their products.
- `terms.py`: sums of strings and their arithmetic.
- `letters.py`: from named operators and matrices to sums of strings.
- `shifts.py`: a canonical form of such a sum, which shows what cancels and gives the rows of its matrix.
- `normal_order.py`: the canonical form on a boson with no cut-off.
- `spelling.py`: from a sum of strings back to text.
- `forms.py`: operators as plain data, in which adapters and file readers hand them over.

The parameters:

- `parameters.py`: the monomial that multiplies each term.
- `factors.py`: the functions that a monomial may hold, such as 1/U and cos(phi).
- `sympy_symbols.py`: their symbols.
"""
