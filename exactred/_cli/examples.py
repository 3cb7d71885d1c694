"""The examples at the end of each `--help`. The tests run them, in this order."""

import argparse
import textwrap

EXAMPLES = {
    "reduce": [
        'exactred reduce "J*(Z0 Z1 + Z1 Z2) + h*(X0 + X1 + X2)" --state + -o small.toml',
        "exactred reduce ising:8 --state + -o small.npz --observable X0 --certificate proof.json",
        'exactred reduce "Omega*X0/2" --jump gamma=Sm0 --state 1 --observable Z0',
    ],
    "evolve": [
        "exactred evolve ising:8 --state + --at B=1,J=1/2 --observable X0 --times 0:2:5",
        'exactred evolve "h*Z0 + F*X0" --state 0 --at "h=1,F=sin(2*t)" --times 0:10:101 -o table.csv',
        'exactred evolve "w*Z0/2" --jump gamma=Sm0 --state + --at w=1,gamma=0.1 --observable X0 --times 0,1',
    ],
    "sector": ["exactred sector heisenberg:12,periodic --sector Sz=0,k=0,R=1"],
    "levels": ["exactred levels heisenberg:8,periodic --sector Sz=0 --at J=1 --count 3 --observable 'Z0 Z1'"],
    "modes": ['exactred modes "Omega*X0/2" --jump gamma=Sm0 --at Omega=2,gamma=1'],
    "observables": [
        'exactred observables "J*(X0 X1 + Y0 Y1)" --jump g=Z0 --jump g=Z1 --observable Z0 --matrices'
    ],
    "steady": [
        'exactred steady "Omega*X0/2" --jump gamma=Sm0 --at Omega=2,gamma=1 --observable Z0',
        'exactred steady 0 --jump "gamma=Sm0 + Sm1" --at gamma=1 --state 01',
    ],
    "correlation": [
        'exactred correlation "Omega*X0/2" --jump gamma=Sm0 -A Sp0 --at Omega=8,gamma=1 --omegas -12:12:7',
        'exactred correlation "Sz0 + 3*Sz1 + Sz0 Sz1/5" -A "Sp0 + Sp1" --state m --lines',
    ],
    "algebra": ['exactred algebra "X0 + X1" "Z0 Z1" --words'],
    "lie": ['exactred lie X0 Z0 X1 Z1 "Z0 Z1"'],
    "decompose": ["exactred decompose collective_rotation:4 --state 1000 --plot blocks.png"],
    "symmetries": ["exactred symmetries ising:6 --weight 2"],
    "pauli": ["exactred pauli random_ising:4"],
    "sampling": ['exactred sampling "X0 + Z0" --state 0 --step pi/2'],
    "special": [
        "exactred special ising:6 --vary B --at J=1 --state +",
        'exactred special "X0 X1 + Y0 Y1 + g*Z0 Z1 + u*X0 + v*Z0" --vary g --of lie',
    ],
    "lanczos": ["exactred lanczos heisenberg:4,periodic --state 0101 --at J=1 --amplitude --revival"],
    "formula": [
        "exactred formula ising:4 --state +",
        'exactred formula "O*X0/2 + D*Z0/2" --jump g=Sm0 --observable "flux=g*Sp0 Sm0" --latex',
    ],
    "couplings": ['exactred couplings "a*X0 X1 + b*Y0 Y1 + c*Z0 Z1" --state 00'],
    "crosscheck": ["exactred crosscheck ising:4 --state + --dim 4"],
    "verify": [
        "exactred reduce ising:8 --state + --certificate proof.json",
        "exactred verify proof.json --model ising:8 --state +",
    ],
    "export-checker": ["exactred export-checker checker.py"],
}


class KeepExamples(argparse.HelpFormatter):
    """Wraps a description as usual, but leaves its indented lines whole, so that they can be copied."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        lines = []
        for line in text.splitlines():
            lines.append(line if line.startswith(" ") else textwrap.fill(line, width))
        return "\n".join(lines)


def add_examples(parser: argparse.ArgumentParser, examples: list[str]) -> None:
    heading = "examples:" if len(examples) > 1 else "example:"
    above = [parser.epilog, ""] if parser.epilog else []
    parser.epilog = "\n".join([*above, heading, *(f"  {example}" for example in examples)])
    parser.formatter_class = KeepExamples
