"""The REPL and its commands."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ... import __version__
from ...builtins.help.explanations import answer, search
from ...errors import AngError
from ...interpreter.runtime import seldom_collecting
from ...interpreter.spelling import closest
from ...interpreter.statements import Statements
from ...session import Session
from ...syntax.lexer import KEYWORDS
from ...syntax.parser import parse
from ...syntax.source import from_text
from ...terms.core import Value, describe
from ...terms.extent import is_longer_than, summary
from ...terms.printer import brief
from ..check import attach
from .editor import editor
from .progress import ProgressStreams
from .transcript import Transcript

_SHOWN_LINES = 10
_MOST_TERMS_SHOWN = 30_000  # laying out more would keep the user waiting for ten lines
_DIM, _PLAIN = ("", "") if os.environ.get("NO_COLOR") else ("\x1b[2m", "\x1b[0m")
_QUESTION = re.compile(r"\?\??\s*([^?\s].*)|(\w*[^\W_])\?\??")
_BARE_COMMANDS = {"help": "help", "?": "help", "quit": "quit", "exit": "quit", "quit()": "quit", "exit()": "quit"}
_KEYS = """\
?name           help on a function, a rule or a variable; ??name adds source
?topics         the parts of the language that have help, as in ?pattern
?some words     search the help texts
%, %%, %3       the last result, the one before it, the third
Enter           run the input, if it is finished; Alt-Enter starts a new line
Tab             complete a name; Up and Ctrl-R go through the history
Ctrl-C          stop a calculation, or drop the input"""


@contextmanager
def _without_echo() -> Iterator[None]:
    """What is typed during a calculation appears at the next prompt, and not among the results too."""
    if sys.platform == "win32":
        yield
        return
    import termios

    before = termios.tcgetattr(sys.stdin)
    try:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, [*before[:3], before[3] & ~termios.ECHO, *before[4:]])
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, before)


class _Screen(ProgressStreams):
    """A long result is shortened. What `print` and `export` give is not."""

    last: Value | None = None

    def show(self, value: Value) -> None:
        self.last = value
        if not sys.stdout.isatty():
            return super().show(value)
        self.write(f"{_DIM}%{self.runtime.outputs.count} ={_PLAIN}")
        if is_longer_than(value, _MOST_TERMS_SHOWN):
            return self.write(f"<< {summary(value)[1:-1]}; :all shows it >>")
        lines = self.lines(value)
        if len(lines) > _SHOWN_LINES and type(value) is not str:
            lines[_SHOWN_LINES - 3 : -2] = [f"<< {len(lines) - _SHOWN_LINES + 1:,} more lines; :all shows them >>"]
        self.write("\n".join(lines))


class Repl:
    def __init__(self) -> None:
        self.screen = _Screen()
        self.session = Session(self.screen)
        attach(self.session)
        self.runtime = self.session.runtime
        self.runtime.outputs.keep_all()
        self.transcript = Transcript(self.runtime)
        self.inputs = 0
        self.timing = False
        self.commands: dict[str, tuple[Callable[[str], None], str, str]] = {
            "help": (self._help, "", "this page"),
            "find": (self._find, "WORDS", "search the help texts, also for a word that is a name"),
            "all": (self._all, "", "the whole of the last result"),
            "names": (self._names, "", "your variables, invariants, definitions and rules"),
            "results": (self._results, "", "the latest results, with their numbers"),
            "time": (self._time, "[INPUT]", "time this input; alone, switch timing on or off"),
            "reload": (self._reload, "", "read the files in use again, if they were edited"),
            "save": (self._save, "FILE", "write what ran as a script; :save! replaces a file"),
            "quit": (self._quit, "", "leave, as Ctrl-D does"),
        }

    def run(self) -> int:
        prompt = editor(self.runtime, {name: summary for name, (_, _, summary) in self.commands.items()})
        self.screen.warn(f"angdsl {__version__}. Type :help or ?name for help, Ctrl-D to leave.")
        while True:
            try:
                entry = prompt.prompt()
                with _without_echo():
                    self.handle(entry)
            except KeyboardInterrupt:
                continue
            except EOFError:
                return 0

    def handle(self, entry: str) -> None:
        try:
            with self.screen.working():
                self._dispatch(entry.strip())
        except AngError as error:
            self.screen.warn(str(error))
        except KeyboardInterrupt:
            self.screen.warn("interrupted")
        except BrokenPipeError:
            raise
        except OSError as error:
            self.screen.warn(f"error: {error}")
        sys.stdout.flush()

    def _dispatch(self, entry: str) -> None:
        if entry in _BARE_COMMANDS and entry not in self.session:
            entry = ":" + _BARE_COMMANDS[entry]
        if (asked := re.fullmatch(r"help\((\w+)\)", entry)) and asked[1] in KEYWORDS:
            entry = f"?{asked[1]}"
        if question := _QUESTION.fullmatch(entry):
            self._explain(question[1] or question[2], with_source="??" in entry)
        elif command := re.fullmatch(r":\s*(\w*)(.*)", entry, re.DOTALL):
            names = [name for name in self.commands if name.startswith(command[1])]
            names = ["reload"] if "reload" in names and command[1] else names  # before :results
            if len(names) != 1:
                hint = closest(command[1], self.commands) or ":help lists them"
                raise AngError(f"there is no command :{command[1]}", hint=hint)
            self.commands[names[0]][0](command[2].rstrip())
        elif entry.startswith("?"):
            raise AngError("`?` is followed by a name, or by words to search for", hint="?reduce")
        elif entry:
            self._execute(entry, self.timing)

    def _execute(self, text: str, timed: bool) -> None:
        self.inputs += 1
        source, began, start = from_text(text, f"<in {self.inputs}>"), time.perf_counter(), 0
        with self.session.running() as runtime, seldom_collecting():
            statements = Statements(runtime, runtime.main, source, echo=True)
            parsed = parse(source)
            statements.find_own_names(parsed)
            for statement in parsed:
                previous = runtime.main.variables.get("%")
                try:
                    statements.run([statement])
                except BaseException:
                    if statement.node.kind == "show" and runtime.main.variables.get("%") is not previous:
                        self.transcript.add(source, start, statement)  # it was stopped only while being printed
                    self.transcript.add_failure(source, start, statement)
                    raise
                self.transcript.add(source, start, statement)
                start = statement.end
        if timed:
            self.screen.warn(f"time: {time.perf_counter() - began:.3f} s")

    def _explain(self, name: str, with_source: bool = False) -> None:
        with self.session.running() as runtime:
            self.screen.write(answer(name, runtime, with_source))

    def _find(self, words: str) -> None:
        if not words:
            raise AngError(":find needs some words", hint=":find gram determinant")
        with self.session.running() as runtime:
            self.screen.write(search(words.strip(), runtime))

    def _results(self, _: str) -> None:
        with self.session.running() as runtime:
            numbers = range(max(1, runtime.outputs.count - 2 * _SHOWN_LINES + 1), runtime.outputs.count + 1)
            lines = [f"%{n} = {brief(runtime.outputs.find(f'%{n}').value)}" for n in numbers]
        self.screen.write("\n".join(lines) or "there is no result yet")

    def _help(self, name: str) -> None:
        if name:
            return self._explain(name.strip())
        lines = [f"{f':{name} {argument}':16}{summary}" for name, (_, argument, summary) in self.commands.items()]
        self.screen.write("\n".join([_KEYS, *lines]))

    def _all(self, _: str) -> None:
        if self.screen.last is None:
            raise AngError("there is no result yet")
        with self.session.running():
            self.screen.write("\n".join(self.screen.lines(self.screen.last)))

    def _names(self, _: str) -> None:
        with self.session.running() as runtime:
            main, used = runtime.main, runtime.libraries.loaded.values()
            lines = [f"{name} = {brief(value)}" for name, value in runtime.kinematics.assigned.items()]
            for name, variable in main.variables.items():
                if name != "%" and not any(module.variables.get(name) is variable for module in used):
                    shown = getattr(variable.value, "source", None) or brief(variable.value)
                    is_bare = shown == name or hasattr(variable.value, "source")
                    lines.append(
                        f"{name}: {describe(variable.value).partition(' (')[0]}" if is_bare else f"{name} = {shown}"
                    )
            lines += [f"def {f.signature}" for f in main.functions.values() if not f.place.source.shipped]
        self.screen.write("\n".join(lines) or "nothing is set yet")

    def _time(self, text: str) -> None:
        if text.strip() not in ("", "on", "off"):
            return self._execute(text.strip(), timed=True)
        self.timing = text.strip() == "on" if text else not self.timing
        self.screen.warn(f"timing is {'on' if self.timing else 'off'}")

    def _reload(self, _: str) -> None:
        with self.session.running() as runtime:
            changed = runtime.libraries.reload()
        self.screen.warn("\n".join(f"reloaded {path.name}" for path in changed) or "no file in use has changed")

    def _save(self, argument: str) -> None:
        name = argument.removeprefix("!").strip().strip('"')
        if not name:
            raise AngError(":save needs the name of a file", hint=":save work.ang")
        with self.session.running():
            self.transcript.save(Path(name).expanduser(), overwrite=argument.startswith("!"))
        self.screen.warn(f"saved {name}")

    def _quit(self, _: str) -> None:
        raise EOFError
