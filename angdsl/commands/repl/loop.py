"""The REPL and its commands."""

from __future__ import annotations

import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ... import __version__
from ...errors import AngError
from ...interpreter.spelling import closest
from ...interpreter.statements import Statements
from ...session import Session
from ...syntax.parser import parse
from ...syntax.source import from_text
from ...terms.core import Value
from ...terms.printer import brief
from ..check import attach
from .editor import editor
from .help import explanation
from .progress import ProgressStreams
from .transcript import Transcript

_SHOWN_LINES = 10
_QUESTION = re.compile(r"(\?\??)\s*(\w+|%)|(\w*[^\W_])(\?\??)")
_BARE_COMMANDS = {"help": "help", "?": "help", "quit": "quit", "exit": "quit", "quit()": "quit", "exit()": "quit"}
_KEYS = """\
?name           help on a function, a rule or a variable; ??name adds source
%               the previous result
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

    whole = ""

    def show(self, value: Value) -> None:
        self.whole = text = value if type(value) is str else self.runtime.printer()(value)
        columns = shutil.get_terminal_size().columns
        if len(text) > _SHOWN_LINES * columns and type(value) is not str and sys.stdout.isatty():
            head, tail = text[: (_SHOWN_LINES - 3) * columns], text[-columns:]
            text = f"{head}\n<< {len(text) - len(head) - len(tail):,} more characters; :all shows them >>\n{tail}"
        self.write(text)


class Repl:
    def __init__(self) -> None:
        self.screen = _Screen()
        self.session = Session(self.screen)
        attach(self.session)
        self.runtime = self.session.runtime
        self.transcript = Transcript(self.runtime)
        self.inputs = 0
        self.timing = False
        self.commands: dict[str, tuple[Callable[[str], None], str, str]] = {
            "help": (self._help, "", "this page"),
            "all": (self._all, "", "the whole of the last result"),
            "names": (self._names, "", "your variables, invariants, definitions and rules"),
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
        if question := _QUESTION.fullmatch(entry):
            self._explain(question[2] or question[3], with_source="??" in entry)
        elif command := re.fullmatch(r":\s*(\w*)(.*)", entry, re.DOTALL):
            names = [name for name in self.commands if name.startswith(command[1])]
            if len(names) != 1:
                hint = closest(command[1], self.commands) or ":help lists them"
                raise AngError(f"there is no command :{command[1]}", hint=hint)
            self.commands[names[0]][0](command[2].rstrip())
        elif entry.startswith("?"):
            raise AngError("`?` is followed by one name", hint="?reduce")
        elif entry:
            self._execute(entry, self.timing)

    def _execute(self, text: str, timed: bool) -> None:
        self.inputs += 1
        source, began, start = from_text(text, f"<in {self.inputs}>"), time.perf_counter(), 0
        with self.session.running() as runtime:
            statements = Statements(runtime, runtime.main, source, echo=True)
            for statement in parse(source):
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
            self.screen.write(explanation(name, runtime, with_source))

    def _help(self, name: str) -> None:
        if name:
            return self._explain(name.strip())
        lines = [f"{f':{name} {argument}':16}{summary}" for name, (_, argument, summary) in self.commands.items()]
        self.screen.write("\n".join([_KEYS, *lines]))

    def _all(self, _: str) -> None:
        if not self.screen.whole:
            raise AngError("there is no result yet")
        self.screen.write(self.screen.whole)

    def _names(self, _: str) -> None:
        with self.session.running() as runtime:
            main, used = runtime.main, runtime.libraries.loaded.values()
            lines = [f"{name} = {brief(value)}" for name, value in runtime.kinematics.assigned.items()]
            for name, variable in main.variables.items():
                if name != "%" and not any(module.variables.get(name) is variable for module in used):
                    shown = getattr(variable.value, "source", None) or brief(variable.value)
                    is_bare = shown == name or hasattr(variable.value, "source")
                    lines.append(f"{name}: {variable.value.description}" if is_bare else f"{name} = {shown}")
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
