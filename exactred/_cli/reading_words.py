"""From the words as they were typed to the options of the grammar in `arguments.py`.

Other ordinary names and spacings are taken where their meaning is clear. Otherwise the error says what to
write, and shows an example of the command.
"""

import argparse
import difflib
import re
import sys

from .._base.errors import InputError
from .._base.text import shorten
from .arguments import build_parser, command_parsers
from .inputs import is_inline

# These options take values that may start with a minus sign, such as the state -+-.
_SIGNED = (
    "--state",
    "--at",
    "--step",
    "--times",
    "--forbidden",
    "--observable",
    "--jump",
    "--omegas",
    "--target",
)
# The names that these have in Python or in QuTiP. They are taken too, and are left out of --help.
_OTHER_COMMAND_NAMES = {
    "special-values": "special",
    "orbit": "reduce",
    "expectation": "evolve",
    "simulate": "evolve",
    "steady-states": "steady",
    "steady-state": "steady",
    "steadystate": "steady",
    "steady-formula": "formula",
    "lie-algebra": "lie",
    "commutant": "decompose",
    "pauli-tests": "pauli",
    "eigenstate-couplings": "couplings",
}
_OTHER_OPTION_NAMES = {
    "--observables": "--observable",
    "--states": "--state",
    "--initial": "--state",
    "--jumps": "--jump",
    "--param": "--at",
    "--params": "--at",
    "--parameters": "--at",
}
# Words that are no command, as they have two meanings or ask for more than one gives.
_COMMAND_HINTS = {
    "spectrum": "Use `levels` for energies, `modes` for a Liouvillian, or `correlation` for emitted light.",
    "eigenstate": "Use `levels` for energies and expectation values, or --state 'ground(B=1, J=1)'.",
    "gap": "Use `levels --count 2` for a Hamiltonian's, or `modes` for a Liouvillian's.",
}
_LISTS = ("--at", "--sector", "--edges", "--sites")  # whose items may stand apart, as in --at B=1 J=2
_REPEATED = ("--jump", "--observable", "--state")


def _with_usual_names(words: list[str]) -> list[str]:
    """The same words, with the command and the options under the names that the grammar knows."""
    if words[0] == "help":
        words = [*words[1:2], "--help"]
    command = _OTHER_COMMAND_NAMES.get(words[0].replace("_", "-"), words[0])
    renamed = [command]
    for word in words[1:]:
        option, equals, value = word.partition("=")
        if word not in ("--model", "--hamiltonian") or command == "verify":
            renamed.append(_OTHER_OPTION_NAMES.get(option, option) + equals + value)
    return renamed


def _protect_signs(words: list[str]) -> list[str]:
    """Put a space before each value that argparse would take for an option. Its reader strips that again."""
    result = []
    for previous, word in zip(["", *words], words):
        option, equals, value = word.partition("=")
        # A state such as --rl has no letters but r and l. Any other letter after -- makes an option's name.
        is_option = re.match("--[a-z]*[a-km-qs-z]", word)
        if previous in _SIGNED and word.startswith("-") and not is_option:
            word = " " + word
        elif option in _SIGNED and equals:
            word = f"{option}= {value}"
        elif re.match("-[^-]", word) and is_inline(word, has_sites=True):
            word = " " + word
        result.append(word)
    return result


def _unknown_command(word: str, commands: list[str]) -> str:
    close = difflib.get_close_matches(word, commands, n=1, cutoff=0.7)
    cure = f"Did you mean `{close[0]}`?" if close else f"The first word is one of {', '.join(commands)}."
    return f"{shorten(word)!r} is no command. {_COMMAND_HINTS.get(word, cure)}"


def _unknown_option(option: str, command: str, parsers: dict[str, argparse.ArgumentParser]) -> str:
    if option in parsers[command]._option_string_actions:
        return f"{option} goes after the command."
    cause = f"`{command}` has no option {shorten(option)}."
    if others := [name for name, parser in parsers.items() if option in parser._option_string_actions]:
        return f"{cause} It is for {', '.join(others)}."
    close = difflib.get_close_matches(option, parsers[command]._option_string_actions, n=1, cutoff=0.7)
    return f"{cause} Did you mean {close[0]}?" if close else cause


def _with_stray_word_placed(words: list[str], stray: str) -> list[str]:
    """The words, with one that follows an option's value given to that option."""
    for position in range(2, len(words)):
        option, value, word = words[position - 2 : position + 1]
        if word != stray or not option.startswith("--"):
            continue
        if option in _LISTS:
            return [*words[: position - 1], f"{value},{word}", *words[position + 1 :]]
        if option in _REPEATED and "=" in value and "=" in word:
            return [*words[:position], option, *words[position:]]
        if option in _REPEATED:
            value = shorten(value.strip())
            word = shorten(word.strip())
            raise InputError(
                f'{option} takes one value. Write {option} "{value} {word}" for one, or {option} "{value}"'
                f' {option} "{word}" for two.'
            )
        if option in ("--times", "--omegas"):
            raise InputError(
                f"{option} takes one value: a list such as 0,1,2, or START:STOP:COUNT as in 0:10:101."
            )
    raise InputError(
        f"{shorten(stray.strip())!r} belongs to no option. Put text that has spaces in quotes, and a model's"
        " terms side by side."
    )


def read_options(given: list[str]) -> argparse.Namespace:
    """The options that the words give. Bad words end the process with the status 2, as argparse does."""
    parser = build_parser()
    if not given:
        parser.print_help(sys.stderr)
        parser.exit(2)
    words = _protect_signs(_with_usual_names(given))
    parsers = command_parsers(parser)
    if words[0] not in parsers and not words[0].startswith("-"):
        parser.error(_unknown_command(words[0].strip(), list(parsers)))
    while True:
        options, strays = parser.parse_known_args(words)
        if not strays:
            return options
        command = parsers[options.command]
        if re.match("--?[A-Za-z]", strays[0]):
            command.error(_unknown_option(strays[0].partition("=")[0], options.command, parsers))
        try:
            words = _with_stray_word_placed(words, strays[0])
        except InputError as error:
            command.error(str(error))
