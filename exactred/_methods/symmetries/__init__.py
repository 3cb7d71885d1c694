"""The symmetries that can be seen in a model's operators, and their names.

`blocks` finds all symmetries at once, as nameless matrices. This package looks for the kinds that a physicist
knows, in the terms of the model, and so makes no matrix of the full space for a model of sums. Each one that
it returns commutes exactly with every generator. `explaining` then turns them into quantum numbers.

    visible_symmetries  `Visible`, the way in, which runs each search when it is first needed
    symmetry_kinds      the classes of the results
    product_expansion   the generators as sums of independent products, on which the searches work
    qudit_weights       for that expansion: a scaled basis that clears the square roots from matrices
    conserved_sums      the conserved sums of products on a few sites, as a null space
    sum_names           a basis of those sums with familiar names, such as "total Sz"
    flips               conserved products of one-site unitaries
    site_permutations   the permutations of the sites, with generators such as "translation"
    open_searches       the strong and the weak symmetries of a Lindbladian, by the searches above
    lindblad_forms      for those: a term of a Lindbladian, in a form that is unique
    form_moves          the permutations that keep such forms, alone or with a flip
    wording             lists of sites, as text

A *large* site has three or more levels. The *weight* of a product is the number of sites that it acts on.
A *flip* is a product of one-site factors, each (−1)^level, the reversal of the levels, or both: on qubits, a
Pauli string. A *level map* permutes the levels of every large site alike, or gives them phases. A *move*
permutes the sites.
"""
