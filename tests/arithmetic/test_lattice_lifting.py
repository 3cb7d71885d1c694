"""Fractions with one long denominator, from a modulus that is too short for each of them alone."""

from fractions import Fraction

import numpy as np
import pytest

from exactred._arithmetic.lifting import reconstruct
from exactred._numbers.fields import RATIONALS

PRIMES = [2097143, 2097133, 2097131]


def images_of(fractions, primes):
    images = []
    for prime in primes:
        values = [fraction.numerator * pow(fraction.denominator, -1, prime) % prime for fraction in fractions]
        images.append(np.array([values], dtype=np.int32))
    return images


@pytest.mark.parametrize(("count", "denominator"), [(1, 3**9), (2, 2 * 13**9), (3, 5**23)])
def test_a_lattice_needs_half_as_many_primes(count, denominator):
    numerators = np.random.default_rng(count).integers(-denominator, denominator, 200).tolist()
    fractions = [Fraction(numerator, denominator) for numerator in numerators]
    primes = PRIMES[:count]
    images = images_of(fractions, primes)
    assert reconstruct(RATIONALS, images, primes) is None
    assert reconstruct(RATIONALS, images, primes, by_lattice=True).numbers() == fractions


@pytest.mark.parametrize("size", [5, 200])
def test_random_residues_give_no_guess(size):
    images = [np.random.default_rng(size).integers(PRIMES[0], size=(1, size)).astype(np.int32)]
    assert reconstruct(RATIONALS, images, PRIMES[:1], by_lattice=True) is None
