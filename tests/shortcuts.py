"""The paths that large jobs take, brought within reach of small ones."""

from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np

from exactred._certificates import graded, open_systems
from exactred._closure import grading, lower_bound, subspace
from exactred._frames import lattice_frames
from exactred._methods.blocks import sector_search
from exactred._methods.open import operator_closures, steady_spaces

THRESHOLDS = [
    (lower_bound, "_FEWEST_FORCED", 0),
    (lower_bound, "_FEWEST_CLUSTERED", 0),
    (lower_bound, "_FEWEST_GRADED", 0),
    (lower_bound, "_SPARSE", 0),
    (lower_bound, "_NARROWEST_PROBED", 0),
    (grading, "_NARROWEST", 3),
    (subspace, "_FEW_VECTORS", 2),
    (subspace, "_SMALL_COMPLEMENT", 2),
    (graded, "_MOST_WORDS", 0),
]
BY_CLASSES = (lattice_frames, "_FEW_STATES", 0)
# No search for strings is given a turn before the kets and the bras have had theirs.
BY_PAIRS = [(operator_closures.FrameRace, "_ends_within", lambda *arguments: False)]
BY_SECTOR_PAIRS = [
    (operator_closures, "_STRINGS_BEFORE_SECTORS", 0),
    (operator_closures, "_PAIRS_PER_STRING", 10**9),
    (sector_search, "_SMALLEST_SPLIT", 0),
]
BY_DARK_SPACE = (steady_spaces, "_FEW_LEVELS", 0)
OVER_RATIONALS = (open_systems, "_MOST_CLASSES_WITH_I", 0)
NO_FORCING = (lower_bound, "_FORCED_SHARE", 0)


@contextmanager
def eagerly(*more):
    """Lower the thresholds, and any further ones that are given as (module, name, value)."""
    with ExitStack() as stack:
        for module, name, value in [*THRESHOLDS, *more]:
            stack.enter_context(mock.patch.object(module, name, value))
        yield


def planted_maps(seed):
    """Sparse integer matrices with no symmetry, most often one of them diagonal, and one or two starts."""
    random = np.random.default_rng(seed)
    size, density = random.integers(4, 20), random.uniform(0.05, 0.3)
    matrices = [random.integers(-3, 4, (size, size)) * (random.random((size, size)) < density)]
    matrices += [np.diag(random.integers(0, random.integers(1, 6), size))]
    starts = random.integers(-2, 3, (size, random.integers(1, 3))) * (random.random((size, 1)) < 0.2)
    starts[0, 0] = 1
    return matrices, starts
