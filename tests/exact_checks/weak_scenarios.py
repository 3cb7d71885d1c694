"""Guesses at an open system's symmetries that are wrong. Each scenario returns (found, right)."""

import exactred as er


def a_familiar_flip_that_leaves_wrong_signs(patch):
    """The swap needs ΠZ to restore the drive, and ΠX, which is tried first, would turn loss into gain."""
    system = er.Lindbladian("X0 - X1", ["Sm0", "Sm1"])
    return list(er.symmetries(system).weak), ["swap with parity"]


def a_shift_of_the_levels_that_moves_a_jump(patch):
    system = er.Lindbladian(None, ["|0><1|_0"], sites="qudit-3")
    return "cyclic shift of the levels" in er.symmetries(system).conserved, False
