"""Names and strings in LaTeX. What comes out is ASCII, since pdflatex drops or refuses most other letters."""

from __future__ import annotations

import re
import unicodedata

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|phi|chi|psi|omega"
    "|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_SHORT_NAMES = {"eps": r"\varepsilon", "th": r"\theta"}
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}

_COMMANDS = {"ℓ": "ell", "ħ": "hbar", "ℏ": "hbar", "ℵ": "aleph", "℘": "wp", "ı": "imath", "ȷ": "jmath"}
_COMMANDS |= {"ϑ": "vartheta", "ς": "varsigma", "ϖ": "varpi", "ϱ": "varrho", "ℜ": "Re", "ℑ": "Im", "∂": "partial"}
_COMMANDS |= {"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "→": "to", "×": "times", "·": "cdot", "±": "pm"}
_COMMANDS |= {"∞": "infty"}
_LETTERS = {letter: "\\" + command for letter, command in _COMMANDS.items()}
_LETTERS |= {greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")}
_LETTERS |= {
    letter: rf"\text{{\{command}}}" for letter, command in zip("ßøØæÆłŁ", ("ss", "o", "O", "ae", "AE", "l", "L"))
}
_LETTERS |= {"−": "-", "°": r"{}^{\circ}"}
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}
_ACCENTS |= {"\u0306": "breve", "\u0307": "dot", "\u0308": "ddot", "\u030a": "mathring", "\u030c": "check"}
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"


def _letter(character: str) -> str:
    """One character that is not ASCII, in mathematics mode."""
    if character in _LETTERS:
        return _LETTERS[character]
    title = unicodedata.name(character, "")
    base, *marks = list(unicodedata.normalize("NFKD", character))  # this turns the micro sign into mu
    if base != character and all(mark in _ACCENTS for mark in marks):
        text = _ESCAPES.get(base, base) if base.isascii() else _letter(base)
        for mark in marks:
            text = rf"\{_ACCENTS[mark]}{{{text}}}"
        if "SUBSCRIPT" in title or "SUPERSCRIPT" in title:
            return f"{{}}{'_' if 'SUBSCRIPT' in title else '^'}{{{text}}}"
        return (
            rf"\mathcal{{{text}}}" if "SCRIPT CAPITAL" in title else rf"\mathbf{{{text}}}" if "BOLD" in title else text
        )
    if found := re.fullmatch(r"(\w+) (SMALL|CAPITAL) LETTER (.+)", title):
        spelt = found[3].lower().replace("lamda", "lambda")
        spelt = spelt.title() if found[2] == "CAPITAL" else spelt
        return "\\" + spelt if found[1] == "GREEK" and _GREEK.fullmatch(spelt) else rf"\text{{[{spelt}]}}"
    return rf"\text{{[U+{ord(character):04X}]}}"


def _word(word: str, font: str) -> str:
    if _GREEK.fullmatch(word):
        return "\\" + word
    text = "".join(_ESCAPES.get(c, c) if c.isascii() else _letter(c) + " " for c in word).rstrip()
    return _SHORT_NAMES.get(word) or (text if len(word) == 1 or word.isdigit() else f"\\{font}{{{text}}}")


def name_text(name: str, font: str = "mathit") -> str:
    """Trailing digits, or what follows an underscore, go into a subscript."""
    if found := re.fullmatch(rf"([^\W\d_{_SUBSCRIPTS}]+)(?:(\d+|[{_SUBSCRIPTS}]+)|_(\w+))", name):
        below = unicodedata.normalize("NFKC", found[2]) if found[2] else found[3]
        return f"{_word(found[1], font)}_{{{_word(below, 'mathrm')}}}"
    return _word(name, font)


def string_text(text: str) -> str:
    characters = (" " if c.isspace() else c for c in unicodedata.normalize("NFC", text))
    inside = "".join(_ESCAPES.get(c, c) if c.isascii() and c.isprintable() else f"${_letter(c)}$" for c in characters)
    return rf"\text{{{inside}}}"
