"""Textbook models of every kind of site, closed and open, typed as text on shuffled sites."""

import itertools
import random
import re
from dataclasses import dataclass

import exactred as er


@dataclass
class Textbook:
    """A model as a book numbers it. In its texts, `Z#3` is Z on the book's site 3, wherever that is put."""

    kinds: list[str]
    terms: dict[str, str]
    levels: list[int]  # of the initial basis state
    observable: str
    labels: dict[str, object] | None = None  # of a sector
    jumps: dict[str, list[str]] | None = None

    def positions(self):
        """Where each of the book's sites is put. It is the same in every run."""
        return random.Random(len(self.kinds)).sample(range(len(self.kinds)), len(self.kinds))

    def text(self, text):
        positions = self.positions()
        return re.sub(r"#(\d+)", lambda match: str(positions[int(match[1])]), text)

    def shuffled(self, values):
        return [value for _, value in sorted(zip(self.positions(), values))]

    def system(self):
        terms = {name: self.text(term) for name, term in self.terms.items()}
        sites = self.shuffled(self.kinds)
        if self.jumps is None:
            return er.Model(terms, sites=sites)
        jumps = {rate: list(map(self.text, operators)) for rate, operators in self.jumps.items()}
        return er.Lindbladian(terms or None, jumps, sites=sites)

    def state(self):
        return er.basis_state(self.shuffled(self.levels))


def _each(pattern, places):
    """The pattern at each site, or at each tuple of sites. Its `#a`, `#b` and `#c` stand for them."""
    texts = []
    for place in places:
        text = pattern
        for letter, site in zip("abc", place if isinstance(place, tuple) else (place,)):
            text = text.replace(f"#{letter}", f"#{site}")
        texts.append(text)
    return texts


def _sum(pattern, places):
    return " + ".join(_each(pattern, places))


def _named(prefix, pattern, places):
    """A term for each place."""
    return {f"{prefix}{k}": text for k, text in enumerate(_each(pattern, places))}


def _chain(n):
    return [(site, site + 1) for site in range(n - 1)]


def _ring(n, step=1):
    return [(site, (site + step) % n) for site in range(n)]


def _triples(n):
    return [(site, (site + 1) % n, (site + 2) % n) for site in range(n)]


def _neel(n, level=1):
    return [level * (site % 2) for site in range(n)]


_XY = "X#a X#b + Y#a Y#b"
_ZZ = "Z#a Z#b"
_EXCHANGE = "(Sx#a Sx#b + Sy#a Sy#b + Sz#a Sz#b)"
_SAME_COLOUR = " + ".join(f"|{k}><{k}|_#a |{k}><{k}|_#b" for k in range(3))
_OTHER_COLOUR = " + ".join(f"|{j}><{k}|_#a" for j, k in itertools.permutations(range(3), 2))
_FERMION_HOP = "cdag#a c#b + cdag#b c#a"
_BOSON_HOP = "adag#a a#b + adag#b a#a"
_ABSORPTION = "a#0 Sp#a + adag#0 Sm#a"  # the cavity is site 0


def _qubits(terms, levels, labels=None, jumps=None):
    return Textbook(["qubit"] * len(levels), terms, levels, "Z#0", labels, jumps)


def _closed_qubits():
    torus = [(site, (site + 3) % 9) for site in range(9)]
    torus += [(site, site - site % 3 + (site + 1) % 3) for site in range(9)]
    triangles = torus + [(site, (site + 3) % 9 - site % 3 + (site + 1) % 3) for site in range(9)]
    ladder = [(site, site + 2) for site in range(6)]
    rungs = [(site, site + 1) for site in range(0, 8, 2)]
    pairs = list(itertools.combinations(range(12), 2))
    star = [(0, site) for site in range(1, 9)]
    return {
        "ising-ring": _qubits({"J": _sum(_ZZ, _ring(8)), "h": _sum("X#a", range(8))}, [0] * 8, {"k": 0}),
        "ising-torus": _qubits({"J": _sum(_ZZ, torus), "h": _sum("X#a", range(9))}, [0] * 9),
        "mixed-field": _qubits(
            {"J": _sum(_ZZ, _chain(7)), "g": _sum("X#a", range(7)), "h": _sum("Z#a", range(7))},
            [0] * 7,
            {"R": 1},
        ),
        "random-ising": _qubits(_named("J", _ZZ, _chain(10)) | _named("h", "X#a", range(10)), [0] * 10),
        "heisenberg-ring": _qubits(
            {"J": _sum(_EXCHANGE, _ring(10)), "h": _sum("Sz#a", range(10))}, _neel(10), {"S": 0}
        ),
        "xxz-chain": _qubits({"J": _sum(_XY, _chain(8)), "D": _sum(_ZZ, _chain(8))}, _neel(8), {"Sz": 0}),
        "j1-j2-ring": _qubits(
            {"J1": _sum(_EXCHANGE, _ring(8)), "J2": _sum(_EXCHANGE, _ring(8, 2))}, _neel(8), {"S": 1}
        ),
        "ladder": _qubits(
            {"J": _sum(_EXCHANGE, ladder), "K": _sum(_EXCHANGE, rungs)}, [0, 1, 1, 0] * 2, {"Sz": 0}
        ),
        "triangular-xxz": _qubits(
            {"J": _sum(_XY, triangles), "D": _sum(_ZZ, triangles)}, _neel(9), {"Sz": "1/2"}
        ),
        "pxp-ring": _qubits(
            {"W": _sum("(1 + Z#a) X#b (1 + Z#c)", _triples(10)), "D": _sum("Z#a", range(10))},
            _neel(10),
            {"k": 0},
        ),
        "lipkin": _qubits({"J": _sum("X#a X#b", pairs), "h": _sum("Z#a", range(12))}, [0] * 12, {"S": 6}),
        "central-spin": _qubits({"A": _sum(_EXCHANGE, star), "h": "Sz#0"}, [0] + [1] * 8, {"Sz": "1/2"}),
    }


def _closed_others():
    hubbard_hops = [(2 * a + spin, 2 * b + spin) for (a, b), spin in itertools.product(_ring(4), (0, 1))]
    doublons = [(site, site + 1) for site in range(0, 8, 2)]
    kitaev = {
        "t": _sum(_FERMION_HOP, _chain(8)),
        "D": _sum("c#a c#b + cdag#b cdag#a", _chain(8)),
        "mu": _sum("n#a", range(8)),
    }
    bilinear_biquadratic = {"J": _sum(_EXCHANGE, _ring(5)), "K": _sum(_EXCHANGE + "^2", _ring(5))}
    return {
        "aklt-ring": Textbook(["spin-1"] * 5, bilinear_biquadratic, _neel(5, 2), "Sz#0", {"S": 0}),
        "spin-3/2-ring": Textbook(
            ["spin-3/2"] * 4,
            {"J": _sum(_EXCHANGE, _ring(4)), "D": _sum("Sz#a^2", range(4))},
            _neel(4, 3),
            "Sz#0",
            {"Sz": 0},
        ),
        "large-spin": Textbook(["spin-50"], {"h": "Sx#0", "D": "Sz#0^2"}, [0], "Sz#0"),
        "potts-ring": Textbook(
            ["qudit-3"] * 5,
            {"J": _sum(_SAME_COLOUR, _ring(5)), "h": _sum(_OTHER_COLOUR, range(5))},
            [0] * 5,
            "|0><0|_#0",
            {"k": 0},
        ),
        "hubbard-ring": Textbook(
            ["fermion"] * 8,
            {"t": _sum(_FERMION_HOP, hubbard_hops), "U": _sum("n#a n#b", doublons)},
            [1, 0, 0, 1] * 2,
            "n#0",
            {"N": 4},
        ),
        "t-v-ring": Textbook(
            ["fermion"] * 10,
            {"t": _sum(_FERMION_HOP, _ring(10)), "V": _sum("n#a n#b", _ring(10))},
            _neel(10),
            "n#0",
            {"N": 5},
        ),
        "kitaev-chain": Textbook(["fermion"] * 8, kitaev, [0] * 8, "n#0"),
        "bose-hubbard": Textbook(
            ["boson-4"] * 4,
            {"t": _sum(_BOSON_HOP, _ring(4)), "U": _sum("n#a (n#a - 1)", range(4))},
            [3, 0, 0, 0],
            "n#0",
            {"N": 3},
        ),
        "jaynes-cummings": Textbook(
            ["boson-100", "qubit"],
            {"w": "n#0", "e": "Sz#1", "g": _sum(_ABSORPTION, [1])},
            [10, 0],
            "Sz#1",
        ),
        "rabi": Textbook(
            ["boson-50", "qubit"], {"w": "n#0", "e": "Z#1", "g": "(a#0 + adag#0) X#1"}, [0, 0], "Z#1"
        ),
        "tavis-cummings": Textbook(
            ["boson-8"] + ["qubit"] * 6,
            {"w": "n#0", "e": _sum("Sz#a", range(1, 7)), "g": _sum(_ABSORPTION, range(1, 7))},
            [4] + [1] * 6,
            "n#0",
        ),
    }


def _open():
    together = [_sum("Sm#a", range(12))]
    return {
        "dephased-chain": _qubits(
            {"J": _sum(_XY, _chain(10))}, [0] + [1] * 9, jumps={"g": _each("Z#a", range(10))}
        ),
        "driven-xxz": _qubits(
            {"J": _sum(_XY, _chain(7)), "D": _sum(_ZZ, _chain(7))}, [0] * 7, jumps={"g": ["Sp#0", "Sm#6"]}
        ),
        "dissipative-ising": _qubits(
            {"J": _sum(_ZZ, _ring(7)), "h": _sum("X#a", range(7))},
            [0] * 7,
            jumps={"g": _each("Sm#a", range(7))},
        ),
        "superradiance": _qubits({}, [0] * 12, jumps={"g": together, "k": _each("Sm#a", range(12))}),
        "lossy-cavity": Textbook(
            ["boson-50", "qubit"],
            {"w": "n#0", "g": _sum(_ABSORPTION, [1])},
            [5, 0],
            "n#0",
            jumps={"k": ["a#0"], "r": ["Sm#1"]},
        ),
        "thermal-oscillator": Textbook(
            ["boson-100"], {"w": "n#0"}, [3], "n#0", jumps={"down": ["a#0"], "up": ["adag#0"]}
        ),
        "fermion-wire": Textbook(
            ["fermion"] * 7,
            {"t": _sum(_FERMION_HOP, _chain(7))},
            [0] * 7,
            "n#0",
            jumps={"g": ["cdag#0", "c#6"]},
        ),
        "decaying-spins-1": Textbook(
            ["spin-1"] * 5,
            {"D": _sum("Sz#a^2", range(5))},
            [0] * 5,
            "Sz#0",
            jumps={"g": [_sum("Sm#a", range(5))]},
        ),
    }


MODELS = _closed_qubits() | _closed_others() | _open()
