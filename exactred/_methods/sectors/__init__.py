"""Sectors: the spaces of all vectors with given quantum numbers.

A *label* is a heading with a value, such as Sz = 0. It is read as a *condition*: a conserved operator, and
the eigenvalue that is wanted. Every term of the model commutes with those operators, so it preserves their
joint eigenspace. No closure is needed, and no state.

    conditions         the three kinds of condition, and which operators commute
    label_reading      from the user's labels to conditions, each of which is proved to be conserved
    named_totals       for `label_reading`: what Sz, N or ΠX means where the search gave no such heading
    bounding_labels    a cut-off that provably holds a sector, for bosons that have none
    joint_eigenspaces  the dimension, the frame and the basis of a sector
    state_classes      for `joint_eigenspaces`: the basis states with given charges, and their classes
    graded_kernels     for `joint_eigenspaces`: the conditions that classes cannot express
    sector_refusals    why a sector is empty, or its labels do not go together
    sector_spaces      a sector as a `Space`, so that all that works on an orbit works on it
"""
