"""Scenarios for the checks of `er.sector`. Each returns what was found, and what is right."""

import numpy as np
from mishaps import PRIME, REFUSED
from shortcuts import BY_SECTOR_PAIRS, eagerly

import exactred as er
from exactred._methods.blocks.representations import FullRepresentation
from exactred._methods.open import sector_pairs


def a_label_whose_rank_drops_at_the_first_prime(patch):
    """The upper block has the determinant PRIME, so only the last basis state has the eigenvalue 0."""
    label = np.array([[1, 1, 0], [1, 1 + PRIME, 0], [0, 0, 0]])
    return er.sector(er.Model([np.diag([1, 1, 2])]), [(label, 0)]).dim, 1


def a_label_that_is_not_conserved(patch):
    try:
        return er.sector(er.Model(["X0"]), {"Z0": 1}).dim, REFUSED
    except er.InputError:
        return REFUSED, REFUSED


def sectors_of_another_model(patch):
    """The sectors, and the terms on them, are those of a ring where the model is a chain."""
    chain = er.Model({"J": "Z0 Z1 + Z1 Z2", "h": "X0 + X1 + X2"})
    ring = er.Model({"J": "Z0 Z1 + Z1 Z2 + Z2 Z0", "h": "X0 + X1 + X2"})
    patch.setattr(sector_pairs, "FullRepresentation", lambda model: FullRepresentation(ring))
    with eagerly(*BY_SECTOR_PAIRS):
        return er.observables(chain, "Z0").dim, 6  # Z0 is one of six Majorana operators
