"""The library's advice, in the words of the shell.

Errors, warnings and notes are written for Python: `sites=`, `er.limits(...)`. All that the command prints
passes through here. Whole phrases are replaced first, and then each argument and function that has a flag or
a command of its own. A later sentence of an error that still needs Python is left out.
"""

import re

# A pattern for each phrase, and what the shell says for it. They are applied in this order.
_PHRASES = {
    # These name the flag already.
    r"er\.limits\(\w+=\.\.\.\)(?: or| and|,) (?=--)": "",
    r'\b(?:sites|wires|order|compare|count)=(?:"[^"]*"|\[[^]]*\]|\w*),? or (?=--)': "",
    r"(?:(?<= )\.[\w.]+|\b\w+\((?:operator|target)?\)),? or (?=--)": "",
    r"as in er\.reduce\(model, sector, state\), or with": "with",
    r"at_most=(\d+) or less \(--at-most in the command\)": r"--at-most \1 or less",
    r" The command takes --broadening or --lines\.": "",
    r"er\.limits\((memory|digits|seconds)=\.\.\.\)": r"--max-\1",
    # Models.
    r"Use Model\.parse for text with parameters\.": (
        'Parameters go in a Hamiltonian that is one text, as in "a*X0 + b*Z0", or before a jump, as in'
        " --jump g=Sm0."
    ),
    r", or give the terms by name, as in Model\(.*?\)": "",
    r"For loss, use er\.Lindbladian": "For loss, use --jump RATE=OPERATOR",
    r"an open system such as er\.Lindbladian\(model\)": "an open system, with --jump",
    r"A Lindbladian takes (.*?)\. Ask about its Hamiltonian .*?adjoints=True\)": (
        r"Those that have one are \1. Ask about its Hamiltonian alone, or list H and the jumps as terms, with"
        " --adjoints"
    ),
    r"as in \['qudit-3'\] \* 4": "as in --sites 'qudit-3*4'",
    # States and points.
    r"er\.sector\(model, \{'Sz': 0\}\), or --sector": "--sector, as in `exactred levels --sector Sz=0`",
    r"(no state is given.*?)\. Give one, such as '([+0])'.*?, or put": (
        r"\1. Give one, as in --state \2, or put"
    ),
    r"eigenspace=True \(in text, eigenspace\(\.\.\.\)\)": "--state 'eigenspace(...)'",
    r"Give its level, or its amplitudes with er\.product_state": "Give its level, or a sum of kets",
    r"(?:give )?er\.deviation\(operator\)": "give --state 'deviation(OPERATOR)'",
    r"er\.deviation": "deviation",
    r"within= or state=": "--within",
    r"for the steady states within= a state": "for the steady states that a state reaches, with --within",
    r"expectation\(operator(?:, state)?\)": "--observable",
    r" or an er\.stabilizer_state|, or er\.mixture of several| or with er\.on_sites": "",
    r"kets, or er\.product_state": "or kets",
    r"Look only in the orbit of a state with the right symmetry, as in er\.eigenstate\(.*?\)": (
        "Take a smaller system"
    ),
    # Other questions.
    r"transfer\(\) decides exact revivals and transfers, and fidelity.*": (
        "--revival and --target decide exact revivals and transfers"
    ),
    r"the floating vector, to_numpy\(\), or ": "",
    r"er\.reduce\(model, er\.sector\(model, \{\}\)\)\.levels\(at\), with any quantum numbers in the braces": (
        "`exactred levels`, with any quantum numbers in --sector"
    ),
    r"(?:er\.reduce\(model, \w+\)|reduced)\.levels\(at\)": "`exactred levels`",
    r"er\.reduce\(model, state\)\.evolve\(\.\.\.\)": "`exactred evolve`",
    r"evolve er\.reduce\(\.\.\.\)": "use `exactred evolve`",
    r"(?:er\.reduce\(system, deviation\)\.)?average\(operator, at\)": "`exactred evolve --average`",
    r"er\.reduce\(\.\.\., observables=(\S+)\)": r"--observable \1",
    r"er\.orbit\(model, state\)\.labels\(\)": "`exactred reduce --labels`",
    r"er\.steady_states\(system, at\)(?!\.)": "`exactred steady`",
    r"er\.eigenstate with no within=": "an eigenstate",
    r"\blines\(at\)": "--lines",
    r"evolve and expectation\.": "`exactred evolve`.",
    r", to_numpy\(\) or to_qutip\(\)": "",
    r"(?<= )\.(?:dim proves|touches_cutoff decides) it": "`exactred reduce` decides it",
    r", er\.orbit(?= or | and )|er\.orbit(?:,| or| and) (?=er\.)": "",  # the command has `reduce` for both
}
_COMMANDS = {
    "orbit": "reduce",
    "steady_states": "steady",
    "lie_algebra": "lie",
    "commutant": "decompose",
    "pauli_tests": "pauli",
    "eigenstate_couplings": "couplings",
    "special_values": "special",
}
_SAME_NAMES = "reduce|observables|correlation|symmetries|algebra|decompose|sector|crosscheck|lanczos|sampling"
_FUNCTION = re.compile(rf"\ber\.({_SAME_NAMES}|{'|'.join(_COMMANDS)})\b(?![(.]\w|\()")

_FLAG_NAMES = "sites|wires|edges|periodic|adjoints|floats|order|method|observables|state|at|of|broadening"
_FLAG_NAMES += "|max_step|spectrum|lanczos"
# The first alternative passes over quoted text, which is the user's own.
_ARGUMENT = re.compile(
    rf"""(?<![\w=])'[^'\n]*'(?!\w)|(?<![\w-])({_FLAG_NAMES})=(True|"[^"]*"|'[^']*'|\[[^]]*\]|\d+|(?![\w'"]))"""
)
_MISSING_VALUES = re.compile(r"(no value is given for ([\w, ]+)\. Give one for each parameter)\.")
_PYTHON = re.compile(r"(?<![\w./'-])er\.[a-zA-Z]|\bModel[.(]|\bto_(?:numpy|scipy|sympy)\(|\bwithin=")
_NEXT_SENTENCE = re.compile(r"(?<=\.) (?=[A-Z]|er\.)")


def _as_flag(match: re.Match[str]) -> str:
    """`sites="boson*2"` as `--sites "boson*2"`, with quotes only where a shell needs them."""
    name, value = match.groups()
    if name is None:
        return match[0]
    flag = "--observable" if name == "observables" else "--" + name.replace("_", "-")
    if value in ("", "True"):
        return flag
    if value.startswith("["):
        value = re.sub(r"[][ ']", "", value)
    elif name != "sites":
        value = value.strip('"')
    return f"{flag} {value}"


def _with_example_point(match: re.Match[str]) -> str:
    point = ",".join(f"{name}=1" for name in match[2].split(", "))
    return f"{match[1]}, as in --at {point}."


def in_shell_words(text: str) -> str:
    """The same text, with flags and commands in place of Python's arguments and functions."""
    for pattern, replacement in _PHRASES.items():
        text = re.sub(pattern, replacement, text)
    text = _ARGUMENT.sub(_as_flag, text)
    text = _MISSING_VALUES.sub(_with_example_point, text)
    return _FUNCTION.sub(lambda match: f"`exactred {_COMMANDS.get(match[1], match[1])}`", text)


def shell_message(message: str) -> str:
    """An error or a warning, without the cures that only Python has."""
    cause, *cures = _NEXT_SENTENCE.split(in_shell_words(message))
    return " ".join([cause, *(cure for cure in cures if not _PYTHON.search(cure))])
