"""Seeded quadratic models with no cut-off, and the same in QuTiP with one."""

import itertools
import random

import numpy as np
import pytest

import exactred as er

CAVITY = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
AMPLIFIER = er.Lindbladian(None, {"k": "a0", "g": "adag0"}, sites="boson")
SQUEEZER = er.Lindbladian("w*n0 + r*(a0^2 + adag0^2)", {"k": "a0"}, sites="boson")


def network(modes, lossy):
    """A chain that is driven at its first mode."""
    terms = ["F*(a0 + adag0)", *(f"w{j}*n{j}" for j in range(modes))]
    terms += [f"J{j}*(adag{j} a{j + 1} + h.c.)" for j in range(modes - 1)]
    return er.Lindbladian(" + ".join(terms), {f"k{j}": f"a{j}" for j in lossy}, sites=f"boson*{modes}")


class RandomQuadratic:
    """Weak drives, squeezing, hopping and gain, so that a few levels are enough. A last qubit may push."""

    def __init__(self, seed, modes, levels, has_qubit=False):
        self.qutip = pytest.importorskip("qutip")
        draws = random.Random(seed)
        self.modes = modes
        self.sites = ["boson"] * modes + (["qubit"] if has_qubit else [])
        self.cut_sites = [site.replace("boson", f"boson-{levels}") for site in self.sites]
        self.dims = [levels if site == "boson" else 2 for site in self.sites]

        def number(scale):
            return f"(({draws.randint(1, 4)} + {draws.randint(-4, 4)}i)/{scale})"

        terms = []
        self.jumps = []
        for j in range(modes):
            terms += [f"{draws.randint(-3, 3)}*n{j}/2", f"({number(40)}*a{j} + h.c.)"]
            terms.append(f"({number(200)}*a{j}^2 + h.c.)")
            self.jumps.append(f"a{j} + {number(100)}*adag{draws.randrange(modes)}")
        for j, k in itertools.combinations(range(modes), 2):
            terms.append(f"({number(8)}*adag{j} a{k} + h.c.)")
        if has_qubit:
            terms += [f"Z{modes}", f"({number(40)}*a0 Z{modes} + h.c.)"]
            self.jumps += [f"Sm{modes}", f"Sp{modes}/2"]
        self.hamiltonian = " + ".join(terms)
        self.system = er.Lindbladian(self.hamiltonian, self.jumps, sites=self.sites)

    def qobj(self, text):
        return self.qutip.Qobj(er.operator(text, self.cut_sites).to_scipy(), dims=[self.dims, self.dims])

    def liouvillian(self):
        return self.qutip.liouvillian(self.qobj(self.hamiltonian), [self.qobj(jump) for jump in self.jumps])

    def expectations(self, start, observables, times):
        options = {"atol": 1e-10, "rtol": 1e-9, "normalize_output": False}
        measured = [self.qobj(text) for text in observables]
        solved = self.qutip.mesolve(self.liouvillian(), start, times, e_ops=measured, options=options)
        return np.array(solved.expect)
