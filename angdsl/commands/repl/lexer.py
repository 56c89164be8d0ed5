"""Highlighting for Pygments, and so for the REPL, Sphinx and minted."""

from __future__ import annotations

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from ...interpreter.modules import RESERVED
from ...syntax.lexer import KEYWORDS, STATEMENT_WORDS

_NAME = r"[^\W\d]\w*"
# The words that open a statement are plain names before an operator.
_OPENING = r"(?=[ \t]+[\w\"{(\[%]|\{)"


class AngLexer(RegexLexer):
    name = "angdsl"
    aliases = ["ang", "angdsl"]
    filenames = ["*.ang"]
    mimetypes = ["text/x-angdsl"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"(?:[^"\\\n]|\\.)*"?', String.Double),
            (rf"(def|rule|rules)([ \t]+)({_NAME})(?=[ \t]*[(:=+])", bygroups(Keyword, Whitespace, Name.Function)),
            (words(sorted(KEYWORDS), suffix=r"\b"), Keyword),
            (words(sorted({*STATEMENT_WORDS, "on"}), suffix=_OPENING), Keyword),
            (words(sorted({*RESERVED, "ε", "π"}), suffix=r"\b(?!\()"), Name.Constant),
            (rf"(?:{_NAME})?_\b", Name.Variable),
            (rf"I(?=\[)|{_NAME}(?=\()", Name.Function),
            (rf"{_NAME}|%\d+|%+", Name),
            (r"(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?:i\b)?", Number),
            (r"\.\.|[-+*/^=<>!.·−→]", Operator),
            (r"[()\[\]{},;:]", Punctuation),
            (r".", Text),
        ]
    }
