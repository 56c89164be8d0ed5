"""The REPL and the progress line, in a real pseudo-terminal."""

import os
import sys
import time
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pexpect
import pyte
import pytest
from pygments.token import Keyword, Name

from angdsl import Session
from angdsl.builtins.help.topics import TOPICS
from angdsl.commands.repl.lexer import AngLexer
from angdsl.commands.repl.loop import Repl
from angdsl.commands.repl.wrapping import wrapped

ROOT = Path(__file__).parents[1]
ENDLESS = 'limit("iterations", 10^15); while true { spin = 1 }'
PATIENCE = 120


class Terminal:
    """Every step waits for what the screen shows, never for a time."""

    def __init__(self, folder, *arguments):
        self.screen = pyte.Screen(100, 60)
        self.stream = pyte.ByteStream(self.screen)
        environment = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "COLUMNS")}
        environment |= {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "ANGDSL_HISTORY": str(folder / "history")}
        environment["PYTHONPATH"] = str(ROOT)
        command = ["-m", "angdsl", *arguments]
        self.child = pexpect.spawn(sys.executable, command, cwd=folder, env=environment, dimensions=(60, 100))
        self.child.delaybeforesend = None

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).strip()

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition(self.text):
            assert time.monotonic() < deadline, self.text
            try:
                self.stream.feed(self.child.read_nonblocking(1 << 16, 1))
            except pexpect.TIMEOUT:
                continue
        return self.text

    def type(self, keys, ending):
        self.child.send(keys)
        return self.until(lambda text: text.endswith(ending))

    def enter(self, line, output):
        return self.type(line + "\r", f"{output}\nang>")

    def exit_code(self):
        self.child.expect(pexpect.EOF, timeout=PATIENCE)
        self.stream.feed(self.child.before)
        return self.child.wait()


@pytest.fixture
def terminal(tmp_path):
    opened = []

    def start(*arguments):
        opened.append(Terminal(tmp_path, *arguments))
        if not arguments:
            opened[-1].until(lambda text: text.endswith("ang>"))
        return opened[-1]

    yield start
    for each in opened:
        each.child.close(force=True)


def test_editing_and_history(terminal):
    repl = terminal()
    repl.type("def twice(x) = (x +\r", "\n...>")
    repl.enter("x)", "...> x)")
    keyword, name = (repl.screen.buffer[1][column] for column in (5, 9))
    assert (keyword.data, keyword.fg, name.data, name.fg) == ("d", "magenta", "t", "blue")
    repl.type("twi\t", "ang> twice")
    repl.enter("(21)", "\n42")
    repl.enter("% + 1", "\n%2 =\n43")
    repl.type("5\x1b\r", "\n...>")
    repl.enter("* 3", "\n15")
    assert "division by zero" in repl.enter("1/0", "^")
    repl.type("dropped", "dropped")
    repl.type("\x03", "dropped\nang>")
    repl.enter("%*2", "\n30")
    repl.child.sendeof()
    assert repl.exit_code() == 0
    terminal().type("\x1b[A", "ang> %*2")


def test_interrupting_and_long_results(terminal):
    repl = terminal()
    repl.enter("kept = 7", "kept = 7")
    repl.child.send(ENDLESS + "\r")
    repl.until(lambda text: " s  <in 2>:1  limit" in text)
    assert "<in 2>" not in repl.type("\x03", "interrupted\nang>")
    repl.enter("kept", "\n7")
    short = repl.enter("1..600", "599, 600]")
    assert ":all shows them" in short and "301," not in short
    whole = repl.type(":all\r", "00]\nang>") and repl.until(lambda text: "301," in text and text.endswith("ang>"))
    assert str(list(range(1, 601))).replace(" ", "") in whole.replace("\n", "").replace(" ", "")
    repl.child.send("quit\r")
    assert repl.exit_code() == 0


def test_a_script_shows_progress_and_erases_it(terminal, tmp_path):
    (tmp_path / "long.ang").write_text(f"6*7\n{ENDLESS}\n")
    script = terminal("long.ang")
    script.until(lambda text: " s  long.ang:2" in text)
    script.child.sendintr()
    assert script.exit_code() == 130
    assert script.text == "42\ninterrupted"


def test_piped_input_is_a_script(command):
    assert (done := command(input="x = 2\nx^2\n")).stdout == "4\n" and not done.stderr
    assert (done := command()).returncode == 0 and not done.stdout + done.stderr


@pytest.fixture
def enter(tmp_path, monkeypatch, capsys):
    """The REPL without its line editor."""
    monkeypatch.chdir(tmp_path)
    repl = Repl()

    def handle(*entries):
        for entry in entries:
            repl.handle(entry)
        return "".join(capsys.readouterr())

    return handle


def test_help(enter):
    assert "nseries(e, x, n, digits = 15)" in (text := enter("?nseries")) and "example: " in text
    assert enter("nseries?") == text and "def nseries" in enter("??nseries")
    assert "rule derivative_of_log: Derivative(log" in (text := enter("?derivative_of_log"))
    assert "derivatives.ang:" in text
    assert "derivative_of_log" in enter("?derivatives")
    assert "Doubles." in enter("# Doubles.\ndef twice(x) = 2*x", "?twice")
    assert "did you mean `reduce`" in enter("?redcue")
    assert ":reload" in enter("help") and "there is no command :nothing" in enter(":nothing")
    assert enter("vectors a; a.a = 0; y = 3", ":names") == "a.a = 0\na: a vector\ny = 3\ndef twice(x)\n"


def test_examples_of_the_topics():
    for text in TOPICS.values():
        assert str(Session().run(text.partition(">>> ")[2])) in ("true", "None"), text


def test_help_covers_the_language_and_searches(enter):
    assert "a_. + b_.*x" in enter("?pattern") and enter("?where") == enter("help(where)") != ""
    assert (
        enter("help(series)")
        == enter("?series")
        == enter("series = 3; help(series)").partition("\n\nseries is")[0] + "\n"
    )
    assert "GramX" in enter("?gram determinant") and "GramX" in enter('help("gram determinant")')
    assert "nseries" in enter(":find series") and "CofactorY" in enter("?cofactor*")
    assert "noncommuting" in enter("?topics") and "no help text holds it" in enter("?qqqq")


def test_numbered_results(enter):
    enter(*map(str, range(11, 31)), "1/0", "x = 5")
    assert enter("[%1, %3, %%, %]") == "[11, 13, 29, 30]\n" and "%2 = 12\n" in enter(":results")


def test_names_does_not_lay_out_a_large_value(enter):
    enter("big = (p + q + r + s + t + u)^25; nested = f(big); many = 1..10^5")
    assert enter(":names").splitlines() == [
        "big = <an expression of 142,506 terms>",
        "nested = <an expression that is too long to show>",
        "many = <a long list of 100,000 elements>",
    ]


@pytest.mark.parametrize("width", [30, 55, 80])
@pytest.mark.parametrize(
    "e", ["(f(x, y - 1) - 2*g(x)/(1 + x) + y)^4", 'f("a - b, c (", 1..40)', "product(f(k) for k in 1..30)"]
)
def test_lines_break_between_terms_and_read_back(run, e, width):
    lines = wrapped(run(e), width)
    assert max(map(len, lines)) <= width and run("\n".join(lines)) == run(e)
    if width == 80 and "^4" in e:
        assert all(line.lstrip()[:2] in ("+ ", "- ") for line in lines[1:])


def test_timing(enter):
    assert enter(":time 1 + 1").startswith("2\ntime: ")
    assert "time: " in enter(":time", "3") and "time: " not in enter(":time", "3")


def test_checks_run_at_once(enter):
    assert enter("rule good: log(x_^2) -> 2*log(x)", "check good on log(y^2) if y > 0").startswith("ok")


def test_reloading(enter):
    Path("mine.ang").write_text("rule step: f(x_) -> x + 1\n")
    assert enter('use "mine.ang"', "apply(f(1), step)") == "2\n"
    Path("mine.ang").write_text("rule step: f(x_) -> x + )\n")
    assert "mine.ang:1:" in enter(":reload") and enter("apply(f(1), step)") == "2\n"
    Path("mine.ang").write_text("rule step: f(x_) -> x + 10\n")
    assert enter(":reload") == "reloaded mine.ang\n" and enter("apply(f(1), step)") == "11\n"


def test_the_saved_session_runs(enter, command):
    Path("one.ang").write_text("def one() = 1\n")
    Path("two.ang").write_text("def two() = 2\n")
    Path("out").mkdir()
    enter('use "one.ang"', "use two", "x = 5; y = 1/0; x = 6", "2 +* 3", "?reduce", "x + one();", ":time %*two()")
    enter("for i in [0] { 1/i }", "if x > 1 { print(x) } else { print(0) }", ":save out/work.ang")
    done = command("out/work.ang", cwd=Path.cwd(), env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert (done.stdout, done.stderr) == ("12\n5\n", "")
    assert enter(":save out/work.ang") == "saved out/work.ang\n"


def test_saving_replaces_no_file_unasked(enter):
    Path("old.ang").write_text("precious\n")
    assert "exists already" in enter("1;", ":save old.ang") and Path("old.ang").read_text() == "precious\n"
    assert "cannot write" in enter(":save missing/new.ang")
    enter(":save! old.ang")
    assert Path("old.ang").read_text() == "1;\n"


def test_the_lexer():
    points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pygments.lexers"]
    assert EntryPoint("angdsl", points["angdsl"], "pygments.lexers").load() is AngLexer
    kinds = {text: kind for kind, text in AngLexer().get_tokens("rule r: f(x__) -> use*eps if d > 1")}
    expected = [Keyword, Name.Function, Name.Variable, Name, Name.Constant, Keyword]
    assert [kinds[word] for word in ("rule", "f", "x__", "use", "eps", "if")] == expected
