"""Spins, bosons and fermions, typed as text or built in QuTiP."""

import random

import numpy as np

import exactred as er


def _ring(n):
    return [(site, (site + 1) % n) for site in range(n)]


def jaynes_cummings_text(levels):
    def run():
        model = er.Model({"w": "n0", "g": "adag0 Sm1 + a0 Sp1"}, sites=[f"boson-{levels}", "qubit"])
        return er.reduce(model, er.basis_state([levels // 2, 1])).terms["g"].shape[0]

    return run, 2


def _qutip_terms(levels):
    import qutip

    a, down = (
        qutip.tensor(qutip.destroy(levels), qutip.qeye(2)),
        qutip.tensor(qutip.qeye(levels), qutip.sigmam()),
    )
    return {"w": a.dag() * a, "g": a.dag() * down + a * down.dag()}, qutip.basis(
        [levels, 2], [levels // 2, 1]
    )


def jaynes_cummings_qutip(levels):
    terms, state = _qutip_terms(levels)
    return lambda: er.reduce(er.Model(terms), state).terms["g"].shape[0], 2


def jaynes_cummings_float64(levels):
    """The peer: the floating rank of the Krylov vectors of QuTiP's own matrices, which proves nothing."""
    terms, state = _qutip_terms(levels)

    def run():
        vectors = [state]
        for _ in range(8):
            vectors.append(((terms["w"] + terms["g"]) * vectors[-1]).unit())
        return int(np.linalg.matrix_rank(np.hstack([vector.full() for vector in vectors])))

    return run, 2


def one_spin(question, source, spin):
    ask, answer = {"lie": (er.lie_algebra, 3), "algebra": (er.algebra, (2 * spin + 1) ** 2)}[question]
    if source == "QuTiP":
        import qutip

        return lambda: ask(er.Model(qutip.jmat(spin))).dim, answer
    if source == "matrices":
        return lambda: ask(er.Model(er.models.spin(spin))).dim, answer
    return lambda: ask(er.Model(["Sx0", "Sy0", "Sz0"], sites=[f"spin-{spin}"])).dim, answer


def spin_1_ring(n):
    bonds = [f"(Sx{a} Sx{b} + Sy{a} Sy{b} + Sz{a} Sz{b})" for a, b in _ring(n)]
    terms = [" + ".join(bond + power for bond in bonds) for power in ("", "^2")]
    return lambda: er.orbit(er.Model(terms, sites=["spin-1"] * n), "02" * (n // 2)).dim, {6: 25}.get(n)


def hubbard_ring(n):
    """Site k is the fermions 2k (up) and 2k + 1 (down), and the state is Néel's."""
    pairs = [(2 * a + spin, 2 * b + spin) for a, b in _ring(n) for spin in (0, 1)]
    terms = {
        "t": " + ".join(f"cdag{a} c{b} + cdag{b} c{a}" for a, b in pairs),
        "U": " + ".join(f"n{2 * k} n{2 * k + 1}" for k in range(n)),
    }
    return lambda: er.orbit(er.Model(terms, sites=["fermion"] * (2 * n)), "1001" * (n // 2)).dim, None


def kitaev_ring(n):
    """The vacuum's orbit has a two-level system for each pair of momenta k and −k. The sites are shuffled."""
    places = random.Random(n).sample(range(n), n)
    bonds = [(places[a], places[b]) for a, b in _ring(n)]
    terms = {
        "t": " + ".join(f"(cdag{a} - c{a}) (cdag{b} + c{b})" for a, b in bonds),
        "mu": " + ".join(f"n{k}" for k in range(n)),
    }
    return lambda: er.orbit(er.Model(terms, sites=["fermion"] * n), "0").dim, 2 ** ((n - 1) // 2)


def three_bosons(n):
    terms = {
        "t": " + ".join(f"adag{a} a{b} + adag{b} a{a}" for a, b in _ring(n)),
        "U": " + ".join(f"n{k} (n{k} - 1)" for k in range(n)),
    }
    return lambda: er.orbit(er.Model(terms, sites=["boson-4"] * n), "3" + "0" * (n - 1)).dim, None


def collective_spins(n):
    """The orbit is the whole symmetric space."""

    def run():
        model = er.Model.parse("h sum(Sx_i, i) + D sum(Sz_i^2, i)", sites=f"spin-1*{n}")
        return er.orbit(model, "0").dim

    return run, (n + 1) * (n + 2) // 2


def tavis_cummings(atoms, quanta):
    """All atoms start low, and the cavity stands among them. Any number of the quanta may be absorbed."""
    cavity = atoms // 3
    others = [site for site in range(atoms + 1) if site != cavity]
    terms = {
        "w": f"n{cavity}",
        "e": " + ".join(f"Z{site}" for site in others),
        "g": " + ".join(f"a{cavity} Sp{site} + adag{cavity} Sm{site}" for site in others),
    }
    sites = ["qubit"] * atoms
    sites.insert(cavity, f"boson-{quanta + 2}")
    levels = [1] * atoms
    levels.insert(cavity, quanta)
    return lambda: er.orbit(er.Model(terms, sites=sites), er.basis_state(levels)).dim, quanta + 1


def too_many_roots(count):
    """The answer says that the field was refused."""
    primes = [k for k in range(2, 1000) if all(k % j for j in range(2, k))][:count]

    def run():
        try:
            er.orbit(er.Model([" + ".join(f"sqrt({p})*X{k}" for k, p in enumerate(primes))]), "0")
        except er.LimitError:
            return True
        return False

    return run, True


def read_sum(summand, sites):
    """Reading a sum over a ring. The answer is the number of strings in the model."""
    strings = {"J Z_i Z_{i+1} + h X_i": 2, "J_i Z_i Z_{i+1} + h_i X_i": 2, "J S_i·S_{i+1}": 3}[summand]

    def run():
        model = er.Model.parse(f"sum({summand}, i)", sites=sites, periodic=True)
        return sum(len(term.terms) for term in model.terms.values())

    return run, strings * sites


SUITE = [
    (read_sum, "J Z_i Z_{i+1} + h X_i", 1000),
    (read_sum, "J_i Z_i Z_{i+1} + h_i X_i", 1000),
    (read_sum, "J S_i·S_{i+1}", 1000),
    (jaynes_cummings_text, 1000),
    (jaynes_cummings_qutip, 100),
    (jaynes_cummings_float64, 100),
    *(
        (one_spin, question, source, 50)
        for question in ("lie", "algebra")
        for source in ("text", "matrices", "QuTiP")
    ),
    (spin_1_ring, 12),
    (hubbard_ring, 10),
    (kitaev_ring, 21),
    (three_bosons, 40),
    (collective_spins, 100),
    (tavis_cummings, 200, 20),
    (too_many_roots, 12),
]
