"""Cross products of spins, and their products with a field, written out in components.

The parser knows no vectors but the two of S_i·S_j. So (S_i × S_j)_z, S_0·(S_1 × S_2) and B·S_i are replaced
in the text, once it is in plain signs. A field B has the components B_x, B_y and B_z, which are parameters.
"""

import re

from .tokens import HAT

_SITE = r"(?:_ *\{(?![xyz]\b)[^{},]*\}|_?[0-9]++|_ *[i-n](?![^\W_]))"
_SPIN = rf"[ {HAT}]*+(?<![^\W\d])(?:S|σ|sigma) *{_SITE}(?! *[_^†])"
_FIELD = rf"(?:{HAT} *)*+(?<![\w^])(?!S|σ|sigma)[^\W\d_]++(?: *{_SITE})?"
_CROSS = rf"(?:\((?={_SPIN} *×)|\bcross\()(?P<left>{_SPIN}) *[×,](?P<right>{_SPIN}) *\)"
# A further dot shows a longer product, as in J·S_i·S_j.
_SECOND = rf"{_CROSS}(?: *[_^] *(?P<axis>[xyz]\b|\{{[xyz]\}}))?|(?P<alone>{_SPIN})(?! *[·.*×])"
VECTOR_PRODUCT = re.compile(
    rf"(?=\S)(?:(?P<spin>{_SPIN}) *+[·.*] *+|(?P<field>{_FIELD}) *+· *+)?(?:{_SECOND})"
)

_FOLLOWING = {"x": ("y", "z"), "y": ("z", "x"), "z": ("x", "y")}


def _cross_component(match: re.Match[str], axis: str) -> str:
    first, second = _FOLLOWING[axis]
    left = match["left"]
    right = match["right"]
    return f"({left}^{first} {right}^{second} - {left}^{second} {right}^{first})"


def in_components(match: re.Match[str]) -> str | None:
    """The text for a match of `VECTOR_PRODUCT`, or None if it is to stay."""
    if match["axis"] and not match["spin"]:
        factor = f"{match['field']}*" if match["field"] else " "
        return factor + _cross_component(match, match["axis"].strip("{}"))
    if match["axis"] or not (match["field"] or (match["spin"] and match["left"])):
        return None
    products = []
    for axis in "xyz":
        left = f"{match['spin']}^{axis}" if match["spin"] else f"{match['field'].lstrip(HAT + ' ')}_{axis}"
        right = f"{match['alone']}^{axis}" if match["alone"] else _cross_component(match, axis)
        products.append(f"{left} {right}")
    return f" ({' + '.join(products)})"
