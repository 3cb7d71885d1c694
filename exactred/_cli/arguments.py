"""The command line's grammar: a function for each command, and one for each group of shared options."""

import argparse
from importlib import metadata
from typing import Any, NoReturn, TypeAlias

from .._float_rules.float_reader import RULES
from .._methods import algebra_methods
from .._methods.blocks import block_methods
from .._methods.lie.lie_methods import METHODS as LIE_METHODS
from .._methods.open.operator_closures import METHODS as OPERATOR_METHODS
from .._methods.orbits import orbit_methods as orbits
from .._questions.special_values import SPACES
from .examples import EXAMPLES, add_examples
from .gallery import GALLERY
from .pictures import PICTURES

_WITHOUT_CERTIFICATE = ("symmetries", "correlation", "sector", "levels", "modes", "formula", "couplings")
_SELDOM_NEEDED = ("help", "certificate", "plot", "method", "json")
_REDUCTIONS = tuple(dict.fromkeys((*orbits.METHODS, *OPERATOR_METHODS)))

_Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class _Parser(argparse.ArgumentParser):
    """Follows an error with an example, which says more than the list of all options."""

    def error(self, message: str) -> NoReturn:
        if "required: MODEL" in message:
            message += ". It is a Hamiltonian in quotes, a file or a name such as ising:4. For none, write 0."
        command = self.prog.partition(" ")[2]
        example = EXAMPLES[command or "evolve"][-1 if command == "verify" else 0]
        self.exit(2, f"error: {message}\nexample: {example}\n`{self.prog} --help` says more.\n")


class _Version(argparse.Action):
    """Looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"exactred {metadata.version('exactred')}")
        parser.exit()


def _reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    group = parser.add_argument_group("how to read the model")
    group.add_argument("--floats", choices=RULES, help="the rule that makes floats exact")
    group.add_argument("--order", choices=("left", "right"), help="the end of a label at which site 0 stands")
    group.add_argument(
        "--sites",
        metavar="KINDS",
        help="the number of qubits, or each site's kind, as in spin-1*8, boson*2 or boson-50,qubit*3",
    )
    group.add_argument(
        "--periodic", action="store_true", default=None, help="let an index such as i+1 wrap around in a sum"
    )
    group.add_argument("--edges", metavar="BONDS", help="the bonds <i,j> of a sum: a file, or as in 0-1,1-2")
    group.add_argument("--wires", metavar="NAMES", help="the sites' numbers or names, as in 1..8 or a,b,c")
    group.add_argument(
        "--adjoints",
        action="store_true",
        default=None,
        help="take each term that is not Hermitian with its adjoint",
    )
    group = parser.add_argument_group("limits")
    group.add_argument("--max-memory", metavar="SIZE", help="raise the memory limit, as in 16GiB")
    group.add_argument("--max-digits", metavar="N", type=int, help="raise the limit on a numeral's length")
    group.add_argument(
        "--max-seconds", metavar="S", type=float, help="stop then, and print the lower bound proved so far"
    )


def _state(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--state",
        action="append",
        default=[],
        type=str.strip,
        help="a label over 0 1 + - r l, levels such as 0202 or 12,0, a sum of kets,"
        " 'coherent(1+i),thermal(1/2)', 'ground(B=1/20, J=1)', 'deviation(Sx0 + Sx1)', or a file; may be"
        " repeated",
    )


def _sector(parser: argparse.ArgumentParser, *, required: bool = False) -> None:
    parser.add_argument(
        "--sector",
        action="append",
        default=[],
        required=required,
        metavar="HEADING=VALUE",
        help="the space of all vectors with these quantum numbers, as in Sz=0,k=1/2 or 'Z0 Z1=1';"
        " may be repeated",
    )


def _observables(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument(
        "--observable",
        action="append",
        default=[],
        type=str.strip,
        metavar="[NAME=]OPERATOR",
        help=f"{text}, as a file or as text, which may hold parameters; H is the energy; may be repeated",
    )


def _jumps(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jump",
        action="append",
        default=[],
        type=str.strip,
        metavar="[RATE=]OPERATOR",
        help="a jump operator, which makes the system open; may be repeated. With no Hamiltonian, MODEL is 0",
    )


def _point(parser: argparse.ArgumentParser, text: str = "a parameter's value") -> None:
    parser.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"{text}. Several are written B=1,J=-0.5",
    )


def _fixed_values(parser: argparse.ArgumentParser) -> None:
    """--at for a question whose answer holds for all values of the parameters that are left."""
    _point(parser, "fix a parameter first, and leave the others free")
    parser.set_defaults(fixes_parameters=True)


def _words(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--words", action="store_true", help="print the words of a basis")


def _labels(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--labels", action="store_true", help="find the quantum numbers, even if that is slow"
    )


def _minimal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--minimal", action="store_true", help="reduce a closed model for its observables, as an open one is"
    )


def _marginal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--marginal", metavar="SITES", help="also measure the density matrix of these sites, such as 0,1"
    )


def _question(
    commands: _Commands, name: str, text: str, methods: tuple[str, ...] = ()
) -> argparse.ArgumentParser:
    """A command about a model, with the options that all of those have."""
    parser = commands.add_parser(name, help=text, description=text, usage="%(prog)s MODEL [options]")
    parser.add_argument(
        "model",
        nargs="+",
        metavar="MODEL",
        help="a Hamiltonian as text, such as 'J*Z0 Z1 + h*X0', or in a file; several, as one term each; or"
        " NAME:SIZE with any options, as in xxz:8,spin=1,periodic, where NAME is one of"
        f" {', '.join(GALLERY)}",
    )
    saves = argparse.SUPPRESS if name in _WITHOUT_CERTIFICATE else "save the proof"
    parser.add_argument("--certificate", metavar="FILE", help=saves)
    if name in PICTURES:
        picture, _ = PICTURES[name]
        parser.add_argument("--plot", metavar="FILE", help=f"draw {picture}, as .png, .pdf or .svg")
    if methods:
        parser.add_argument("--method", choices=methods, default="auto", help="force a method")
    _reading(parser)
    return parser


def _add_reduce(commands: _Commands) -> None:
    parser = _question(
        commands,
        "reduce",
        "the smallest space that a state explores (its orbit), and the model on it",
        _REDUCTIONS,
    )
    _fixed_values(parser)
    _state(parser)
    _sector(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save the reduced model: exact as .toml, or floating as .npz"
    )
    _observables(parser, "what an open system or --minimal is reduced for, or else to save in the .npz file")
    parser.add_argument("--isometry", action="store_true", help="save the isometry in the .npz file")
    parser.add_argument(
        "--matrices", action="store_true", help="print the exact reduced terms and state, in both bases"
    )
    _minimal(parser)
    _jumps(parser)
    _words(parser)
    _labels(parser)


def _add_evolve(commands: _Commands) -> None:
    text = "expectation values against time, from the reduced model"
    parser = _question(commands, "evolve", text, _REDUCTIONS)
    _state(parser)
    _sector(parser)
    _point(parser, "a parameter's value, or a function of the time such as J=sin(2*t)")
    _observables(parser, "what to measure, in place of the model's terms")
    _marginal(parser)
    when = parser.add_mutually_exclusive_group(required=True)
    when.add_argument("--times", help="a list such as 0,1,pi, or START:STOP:COUNT")
    when.add_argument("--average", action="store_true", help="print the long-time averages instead")
    parser.add_argument(
        "--max-step", metavar="DT", help="the integrator's longest step: make it shorter than any pulse"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="save the table, as .csv, .json or .npz")
    _minimal(parser)
    _jumps(parser)


def _add_levels(commands: _Commands) -> None:
    text = "the lowest energy levels in floating point: of the whole space, a sector or a state's orbit"
    parser = _question(commands, "levels", text)
    _state(parser)
    _sector(parser)
    _point(parser)
    parser.add_argument("--count", metavar="N", type=int, default=1, help="how many, with repeats")
    _observables(parser, "print its value in each level")
    _marginal(parser)


def _add_modes(commands: _Commands) -> None:
    parser = _question(
        commands, "modes", "the slowest modes of an open system and its gap, in floating point"
    )
    _state(parser)
    _point(parser)
    parser.add_argument("--count", metavar="N", type=int, default=6, help="how many, with repeats")
    _observables(parser, "keep only the modes that it sees")
    _jumps(parser)


def _add_sector(commands: _Commands) -> None:
    parser = _question(commands, "sector", "the dimension of the space with given quantum numbers")
    _fixed_values(parser)
    _sector(parser, required=True)


def _add_observables(commands: _Commands) -> None:
    text = "the operators that the observables evolve among"
    parser = _question(commands, "observables", text, OPERATOR_METHODS)
    _fixed_values(parser)
    _observables(parser, "what is measured")
    parser.add_argument("--matrices", action="store_true", help="print the exact basis and terms")
    _jumps(parser)
    _words(parser)


def _add_steady(commands: _Commands) -> None:
    text = "the steady states of an open system, and a state's long-time average"
    parser = _question(commands, "steady", text)
    _point(parser)
    _state(parser)
    _observables(parser, "print its exact long-time average")
    parser.add_argument(
        "--within", action="store_true", help="count only the steady states in the state's reachable space"
    )
    parser.add_argument(
        "--floating",
        action="store_true",
        help="give the averages in floating point, which can be far quicker",
    )
    parser.add_argument(
        "--matrices",
        action="store_true",
        help="print a basis of steady operators, and the conserved quantities",
    )
    parser.add_argument(
        "--protected",
        action="store_true",
        help="print what survives at any size, with the kets of each undamped factor that holds a qubit",
    )
    _jumps(parser)


def _add_correlation(commands: _Commands) -> None:
    text = "the correlation <A(t) B(0)>, its spectrum or its lines; by default in the steady state"
    parser = _question(commands, "correlation", text)
    parser.add_argument(
        "-A", required=True, help="the operator at the time t", metavar="OPERATOR", type=str.strip
    )
    parser.add_argument(
        "-B", help="the one at time 0; by default, the adjoint of A", metavar="OPERATOR", type=str.strip
    )
    _state(parser)
    _point(parser)
    table = parser.add_mutually_exclusive_group(required=True)
    table.add_argument("--times", help="its values at a list of times such as 0,1,pi, or START:STOP:COUNT")
    table.add_argument("--omegas", help="its spectrum at these angular frequencies, in the same forms")
    table.add_argument("--lines", action="store_true", help="the frequency, rate and weight of each line")
    parser.add_argument("--broadening", metavar="WIDTH", help="add this half width to the spectrum's lines")
    parser.add_argument("--max-step", metavar="DT", help="the integrator's longest step")
    parser.add_argument("-o", "--output", metavar="FILE", help="save the table, as .csv, .json or .npz")
    _jumps(parser)


def _add_algebra(commands: _Commands) -> None:
    text = "the dimension of the algebra that the terms generate"
    parser = _question(commands, "algebra", text, algebra_methods.METHODS)
    _fixed_values(parser)
    _words(parser)


def _add_lie(commands: _Commands) -> None:
    text = "the real Lie algebra's dimension and type, and controllability"
    parser = _question(commands, "lie", text, LIE_METHODS)
    _fixed_values(parser)
    parser.add_argument("--each-string", action="store_true", help="make each Pauli string a generator")
    _words(parser)


def _add_decompose(commands: _Commands) -> None:
    text = "the blocks that all the terms share, and a state's ranks in them"
    parser = _question(commands, "decompose", text, block_methods.METHODS)
    _fixed_values(parser)
    _state(parser)
    parser.add_argument(
        "--certify-ranks",
        action="store_true",
        help="make --certificate prove the state's ranks in the blocks",
    )
    _labels(parser)


def _add_symmetries(commands: _Commands) -> None:
    text = "name the symmetries, and say how much of the commutant they explain"
    parser = _question(commands, "symmetries", text)
    _fixed_values(parser)
    parser.add_argument(
        "--weight", metavar="N", type=int, default=1, help="the most sites in one summand of a conserved sum"
    )
    parser.add_argument(
        "--compare",
        action=argparse.BooleanOptionalAction,
        help="hold them against the commutant at any size, or not at all; by default, if the model is small",
    )
    _jumps(parser)


def _add_pauli(commands: _Commands) -> None:
    parser = _question(
        commands, "pauli", "quick tests of whether a model of qubits reduces, and its Pauli symmetries"
    )
    _fixed_values(parser)


def _add_sampling(commands: _Commands) -> None:
    parser = _question(
        commands, "sampling", "the space that a state explores at one point, and which snapshots span it"
    )
    _state(parser)
    _point(parser)
    parser.add_argument("--step", metavar="DT", type=str.strip, help="judge a uniform step, such as pi/2")
    parser.add_argument("--snapshots", metavar="N", type=int, help="how many snapshots the step takes")
    parser.add_argument("--times", metavar="T,T,...", help="judge these sample times")
    parser.add_argument("--forbidden", metavar="FROM,TO", help="list the forbidden steps in an interval")
    parser.add_argument("--suggest", action="store_true", help="suggest a well-conditioned step")


def _add_special(commands: _Commands) -> None:
    parser = _question(commands, "special", "all real values of one parameter at which a dimension drops")
    parser.add_argument("--vary", metavar="NAME", required=True, help="the parameter that varies")
    parser.add_argument(
        "--of", choices=SPACES, default="cyclic", help="whose dimension; by default, the cyclic subspace's"
    )
    _state(parser)
    _point(parser, "fix another parameter; a cyclic subspace needs them all")
    parser.add_argument("--at-most", metavar="N", type=int, help="list only the dimensions up to this")


def _latex(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--latex", action="store_true", help="print the formulas as LaTeX")


def _add_lanczos(commands: _Commands) -> None:
    parser = _question(commands, "lanczos", "exact Lanczos coefficients, revivals and perfect state transfer")
    _state(parser)
    _point(parser)
    parser.add_argument("--moments", metavar="N", type=int, help="print the first N moments of H")
    parser.add_argument("--amplitude", action="store_true", help="print the return amplitude")
    parser.add_argument("--complexity", action="store_true", help="print the mean Krylov complexity in full")
    parser.add_argument("--revival", action="store_true", help="decide whether the state ever returns")
    parser.add_argument(
        "--target", metavar="STATE", type=str.strip, help="decide whether it reaches this one"
    )
    _latex(parser)


def _add_formula(commands: _Commands) -> None:
    text = "the characteristic polynomial, or an observable's steady value, in the parameters"
    parser = _question(commands, "formula", text)
    _fixed_values(parser)
    _state(parser)
    _observables(parser, "give its long-time average")
    _jumps(parser)
    _latex(parser)


def _add_couplings(commands: _Commands) -> None:
    parser = _question(commands, "couplings", "the couplings for which a state is an eigenstate")
    _fixed_values(parser)
    _state(parser)
    _latex(parser)


def _add_crosscheck(commands: _Commands) -> None:
    parser = _question(commands, "crosscheck", "hold a floating result against the exact orbit")
    _state(parser)
    _point(parser)
    parser.add_argument("--basis", metavar="FILE", help="an array whose columns are the claimed basis")
    parser.add_argument("--snapshots", metavar="FILE", help="an array with one snapshot a row")
    parser.add_argument(
        "--spectrum", metavar="FILE", help="the reduced Hamiltonian or its eigenvalues, with --at"
    )
    parser.add_argument("--lanczos", metavar="FILE", help="the Lanczos coefficients b_1, b_2, ..., with --at")
    parser.add_argument("--dim", type=int, help="the claimed dimension")
    parser.add_argument("--tolerance", type=float, default=1e-6, help="for the floating comparisons")


def _add_verify(commands: _Commands) -> None:
    parser = commands.add_parser("verify", help="check a certificate", usage="%(prog)s CERTIFICATE [options]")
    parser.add_argument("file", metavar="CERTIFICATE")
    parser.add_argument(
        "--model",
        nargs="+",
        metavar="MODEL",
        help="the certificate must be about this model, and its state if it has one",
    )
    parser.add_argument(
        "--kind", help="the certificate must make this kind of claim, such as orbit, algebra or lie"
    )
    _state(parser)
    _jumps(parser)
    _observables(parser, "the certificate must be about this observable")
    _point(parser)
    parser.add_argument(
        "--step", metavar="DT", type=str.strip, help="the certificate must be about this step"
    )
    parser.add_argument("--full", action="store_true", help="state the whole problem, however long")
    parser.add_argument(
        "--files", action="store_true", help="list the checker's files that the verdict relied on"
    )
    parser.add_argument(
        "--max-steps", metavar="N", type=int, help="raise the limit on the length of the check"
    )
    _reading(parser)


def _add_export_checker(commands: _Commands) -> None:
    parser = commands.add_parser(
        "export-checker", help="write the checker as one file that needs nothing installed"
    )
    parser.add_argument("file", metavar="FILE")
    parser.set_defaults(max_memory=None, max_digits=None, max_seconds=None)


def command_parsers(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    """The grammar of each command, by name."""
    (commands,) = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    return dict(commands.choices)


def build_parser() -> argparse.ArgumentParser:
    """The whole grammar. --help lists the commands in this order."""
    parser: argparse.ArgumentParser = _Parser(
        prog="exactred",
        description="Exact, certified model reduction of quantum dynamics. Give a command, and then a"
        " Hamiltonian in quotes. Its operators carry their sites, as in X0, Sz1 or adag2, and other names are"
        " parameters. `exactred COMMAND --help` lists a command's options, and ends with an example.",
        epilog="Exit status: 0 success; 1 a certificate or a cross-check failed; 2 bad input or a limit.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")
    _add_reduce(commands)
    _add_evolve(commands)
    _add_sector(commands)
    _add_levels(commands)
    _add_modes(commands)
    _add_observables(commands)
    _add_steady(commands)
    _add_correlation(commands)
    _add_algebra(commands)
    _add_lie(commands)
    _add_decompose(commands)
    _add_symmetries(commands)
    _add_pauli(commands)
    _add_sampling(commands)
    _add_special(commands)
    _add_lanczos(commands)
    _add_formula(commands)
    _add_couplings(commands)
    _add_crosscheck(commands)
    _add_verify(commands)
    _add_export_checker(commands)
    add_examples(parser, [EXAMPLES[name][0] for name in ("reduce", "evolve", "levels", "steady")])
    for name, command in commands.choices.items():
        add_examples(command, EXAMPLES[name])
        # A command's own options come before those that are seldom needed.
        command._optionals._group_actions.sort(key=lambda action: action.dest in _SELDOM_NEEDED)
    return parser
