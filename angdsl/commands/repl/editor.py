"""The line editor: several lines at a time, highlighting, completion and history."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.styles import Style

from ...errors import AngError, IncompleteInput, Source
from ...interpreter.modules import RESERVED
from ...interpreter.runtime import Runtime
from ...syntax.lexer import KEYWORDS, STATEMENT_WORDS
from ...syntax.parser import parse
from ...terms.core import describe
from ...terms.special import SPECIAL_FUNCTIONS
from .lexer import AngLexer

PROMPT = "ang> "
_CONTINUATION = "...> "
# The terminal's own palette, which suits its background.
_STYLE = {
    "prompt": "ansigreen bold",
    "prompt-continuation": "ansigreen",
    "pygments.keyword": "ansimagenta bold",
    "pygments.name.function": "ansiblue",
    "pygments.name.constant": "ansired",
    "pygments.name.variable": "ansicyan bold",
    "pygments.literal.number": "ansicyan",
    "pygments.literal.string": "ansiyellow",
    "pygments.comment": "ansibrightblack",
}


def is_unfinished(text: str) -> bool:
    """Two empty lines end any input, so that its fault is shown."""
    if text.lstrip()[:1] in (":", "?") or text.endswith("\n\n"):
        return False
    try:
        parse(Source("", text))
    except AngError as error:
        return isinstance(error, IncompleteInput)
    return False


class Names(Completer):
    def __init__(self, runtime: Runtime, commands: Mapping[str, str]) -> None:
        self.runtime = runtime
        self.commands = commands

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        line = document.current_line_before_cursor
        if found := re.search(r'(?:"|^\s*:save!?\s+)([^"]*)$', line if line.count('"') % 2 or '"' not in line else ""):
            yield from PathCompleter(expanduser=True).get_completions(Document(found[1]), event)
            return
        word = re.split(r"\W", line)[-1]
        before = line.removesuffix(word).strip()
        if before == ":":
            names = self.commands
        elif before == "use":
            folders = [*self.runtime.libraries.search_path, Path()]
            names = {path.stem: "a library" for folder in folders for path in folder.glob("*.ang")}
        else:
            names = self._names() if word or before == "?" else {}
        for name in sorted(names, key=lambda name: (name not in self.runtime.main.variables, name)):
            if name.startswith(word) and (word or name[0] not in "_%"):
                yield Completion(name, -len(word), display_meta=names[name])

    def _names(self) -> dict[str, str]:
        runtime = self.runtime
        names = dict.fromkeys([*KEYWORDS, *STATEMENT_WORDS, *RESERVED, *SPECIAL_FUNCTIONS], "")
        for name in runtime.function_names(runtime.main):
            if function := runtime.function(runtime.main, name):
                names[name] = " ".join(function.signature.split())
        for name, variable in (runtime.shared.variables | runtime.main.variables).items():
            names[name] = describe(variable.value).partition(" (")[0]
        return names


class _LastingHistory(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):  # a full disk must not end the session
            super().store_string(string)


def _history() -> History:
    try:
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        path = Path(os.environ.get("ANGDSL_HISTORY") or state / "angdsl" / "history")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a+b").close()
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _LastingHistory(path)


def _keys() -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter")
    def run_or_go_on(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_unfinished(buffer.text):
            buffer.newline(copy_margin=False)
        else:
            buffer.validate_and_handle()

    @keys.add("escape", "enter")
    def new_line(event: KeyPressEvent) -> None:
        """Indented, so that the line may start with an operator."""
        event.current_buffer.insert_text("\n    ")

    return keys


def editor(runtime: Runtime, commands: Mapping[str, str]) -> PromptSession[str]:
    return PromptSession(
        [("class:prompt", PROMPT)],
        multiline=True,
        prompt_continuation=_CONTINUATION,
        lexer=PygmentsLexer(AngLexer),
        style=Style.from_dict(_STYLE),
        include_default_pygments_style=False,
        color_depth=ColorDepth.from_env(),
        completer=Names(runtime, commands),
        complete_while_typing=False,
        history=_history(),
        key_bindings=_keys(),
        enable_open_in_editor=True,
        tempfile_suffix=".ang",
        enable_suspend=True,
        output=create_output(always_prefer_tty=True),
    )
