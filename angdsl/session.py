"""The Python interface."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO
from weakref import WeakValueDictionary

from . import limits, turns
from .backends.python_input import from_python, is_name
from .backends.sympy import runtime as sympy_runtime
from .builtins import BUILTINS
from .errors import AngError, Source
from .evaluation.masters import Masters, with_short_closed_forms
from .interpreter.modules import RESERVED, Module, Variable, require_unreserved
from .interpreter.runtime import Runtime, seldom_collecting
from .interpreter.spelling import closest
from .interpreter.statements import Statements, run_library, run_script
from .result import Input, Result
from .syntax.parser import parse
from .syntax.source import from_file, from_text
from .terms.balls import Evaluator
from .terms.coefficients import symbol
from .terms.core import Value, of_kind
from .terms.invariants import Invariant, as_invariant
from .terms.running import RUNNING
from .terms.series import Series
from .terms.special import SPECIAL_FUNCTIONS
from .terms.vectors import vector

if TYPE_CHECKING:
    from .backends.parcels import Parcel


class UnsupportedType(AngError, TypeError):
    """A Python object that is no value of the language."""


class Streams:
    """Results to one stream, messages to another. Without one, the process's stream of the moment is used."""

    runtime: Runtime

    def __init__(self, out: TextIO | None = None, err: TextIO | None = None, echo: bool = True) -> None:
        self.out = out
        self.err = err
        self.echo = echo

    def show(self, value: Value) -> None:
        if self.echo:
            self.write(value if type(value) is str else self.runtime.printer()(value))

    def write(self, text: str) -> None:
        print(text, file=self.out or sys.stdout)

    def warn(self, text: str) -> None:
        (self.out or sys.stdout).flush()
        print(text, file=self.err or sys.stderr)


_sessions: WeakValueDictionary[bytes, Session] = WeakValueDictionary()  # by their identities


class Session:
    """Variables, invariants, rules and limits. Sessions share no state."""

    def __init__(self, host: Streams | None = None) -> None:
        host = host or Streams(echo=False)
        with turns.taken(limits.Limits()):
            self.runtime = host.runtime = Runtime(BUILTINS, _evaluator, host, run_library)
        self.sympy_symbols: dict[str, Any] = {}  # those that came in go out again with their assumptions
        self._identity = b""  # a random one, from the time that a result is pickled
        self._is_stand_in = False  # for the session of an unpickled result, which is in another process or has ended
        with self.running(), seldom_collecting():
            self.runtime.libraries.use_library("prelude", self.runtime.shared)

    @contextmanager
    def running(self) -> Iterator[Runtime]:
        """Around all work on this session's values. The sessions of several threads take turns."""
        outer = RUNNING.set(self.runtime)
        try:
            with turns.taken(self.runtime.limits):
                yield self.runtime
        except (AngError, OSError):
            raise
        except Exception as error:
            message = f"internal error ({type(error).__name__}: {error}); please report it with this input"
            raise AngError(message, self.runtime.place) from error
        finally:
            RUNNING.reset(outer)

    def execute(self, source: Source) -> Result | None:
        with self.running() as runtime:
            value = run_script(runtime, source)
            return None if value is None else self.result(value)

    def run(self, text: str, name: str = "<input>") -> Result | None:
        """Run a script, and return the value of its last statement."""
        return self.execute(from_text(text, name))

    def run_file(self, path: str | Path) -> Result | None:
        main, path = self.runtime.main, os.path.expanduser(path)
        outer, main.path = main.path, Path(path).resolve()
        try:
            return self.execute(from_file(Path(path)))
        finally:
            main.path = outer

    def result(self, value: Value) -> Result:
        """A value that a statement has just given. Its variable knows which invariants went into it."""
        variables, kinematics = self.runtime.main.variables, self.runtime.kinematics
        holders = (v for v in [variables.get("%"), *variables.values()] if v and v.value is value)
        return Result(next(holders, None) or Variable(value, kinematics, kinematics.assigned), self)

    def convert(self, x: Input) -> Result:
        """A SymPy expression, a number, or a list or an array of them, as a value. A string stays a string."""
        if isinstance(x, Result) and x.session is self:
            return x
        with self.running() as runtime:
            with runtime.kinematics.watching(passed_on=False) as reads:
                value = from_python(x, self._convert_other)
            return Result(Variable(value, runtime.kinematics, reads), self)

    def _convert_other(self, x: Any) -> Value:
        if isinstance(x, Result):
            owner = x.session
            if owner is not self and isinstance(owner, Session) and (owner._is_stand_in or self._is_stand_in):
                return owner._parcel(x).opened(self.runtime)
            if owner is not self:
                raise AngError("this result belongs to another session", hint="pass its .to_sympy() instead")
            return x.value
        if (sympy := sys.modules.get("sympy")) and isinstance(x, sympy.Basic | sympy.MatrixBase):
            from .backends.sympy.input import FromSympy

            return FromSympy(self.runtime, self.sympy_symbols)(x)
        raise UnsupportedType(f"a Python {type(x).__name__} is no value of angdsl")

    def _parcel(self, result: Result) -> Parcel:
        from .backends.parcels import Parcel

        with self.running() as runtime:
            return Parcel.of(lambda: result.value, runtime)

    def packed(self, result: Result) -> tuple[Any, ...]:
        """What `pickle` needs to bring a result back. That is text, and holds none of the session's definitions."""
        with self.running():
            self._identity = self._identity or os.urandom(16)
            _sessions[self._identity] = self
            return _unpacked, (self._identity, *self._parcel(result))

    def symbol(self, name: Input) -> Result:
        """The symbol "x" or the invariant "a.b". What is no string is converted."""
        if not isinstance(name, str):
            return self.convert(name)
        if invariant := as_invariant(name):
            return self.formula("u.v", **self._factors(invariant))
        with self.running() as runtime:
            value = RESERVED[name] if name in RESERVED else symbol(_checked(name))
            return Result(Variable(value, runtime.kinematics), self)

    def _factors(self, invariant: Invariant) -> dict[str, Result]:
        return {key: self[name] if name in self else self.symbol(_checked(name)) for key, name in zip("uv", invariant)}

    def formula(self, text: str, /, **values: Input) -> Result:
        """The value of an expression in which these names stand for these values. The session's names do not change."""
        result = self._locally(text, values)
        if result is None:
            raise AngError(f"`{text}` has no value")
        return result

    def _locally(self, text: str, values: dict[str, Input]) -> Result | None:
        main, source = self.runtime.main, from_text(text, "<formula>")
        local = Module(main.path)
        local.functions, local.variables = dict(main.functions), dict(main.variables)
        previous = local.variables.get("%")
        for name, value in values.items():
            require_unreserved(name)
            local.variables[name] = self.convert(value).variable()
        with self.running() as runtime:
            Statements(runtime, local, source, echo=False).run(parse(source))
            last = local.variables.get("%")
            return Result(last, self) if last and last is not previous else None

    def call(self, function: str, /, *args: Input) -> Result:
        """Call a function of the language by its name. One that gives no value, such as `plot`, gives `true`."""
        known = self.runtime.function_names(self.runtime.main) | {*SPECIAL_FUNCTIONS}
        if function not in known:
            raise AngError(f"there is no function `{function}`", hint=closest(function, known))
        values = {f"x{position}": arg for position, arg in enumerate(args, 1)}
        result = self._locally(f"{function}({', '.join(values)})", values)
        return self.convert(True) if result is None else result

    def vectors(self, *names: str) -> tuple[Result, ...]:
        """Declare vectors of energy 1."""
        return tuple([self.vector(name) for name in names])

    def vector(self, name: str, components: Input | None = None) -> Result:
        """Declare a vector, by its components if they are given: energy first, in any normalisation."""
        require_unreserved(_checked(name))
        parts = None if components is None else self.convert(components).value
        if parts is not None and not isinstance(parts, tuple):
            raise AngError("the components of a vector are a list or an array")
        with self.running() as runtime:
            v = runtime.kinematics.declared[name] = vector(name, parts)
        self[name] = Result(Variable(v, runtime.kinematics), self)
        return self[name]

    def integral(self, powers: Input, vectors: Input, dimension: Input | None = None) -> Result:
        """I[powers](vectors; dimension). A vector may be given by its components."""
        dimension = self.symbol("d") if dimension is None else dimension
        return self.formula("I[powers](*v; D)", powers=powers, v=vectors, D=dimension)

    def angint(self, integrand: Input, *angles: Input) -> Result:
        """The integral over these angles, or over the direction k."""
        return self.call("angint", integrand, *map(self.symbol, angles))

    def __contains__(self, name: str) -> bool:
        return name in self.runtime.main.variables or name in self.runtime.shared.variables

    def __getitem__(self, name: str) -> Result:
        """A variable, or the invariant "a.b"."""
        if as_invariant(name):
            return self.symbol(name)
        return Result(self.runtime.main.variables.get(name) or self.runtime.shared.variables[name], self)

    def __setitem__(self, name: str, value: Input) -> None:
        if invariant := as_invariant(name):
            self._locally("u.v = x", {**self._factors(invariant), "x": value})
        else:
            require_unreserved(_checked(name))
            self.runtime.main.variables[name] = self.convert(value).variable()
            self.runtime.forget_results(shipped_too=False)

    def __delitem__(self, name: str) -> None:
        if invariant := as_invariant(name):
            self._locally("unset u.v", {**self._factors(invariant)})
        else:
            del self.runtime.main.variables[name]
            self.runtime.forget_results(shipped_too=False)


def _evaluator(runtime: Runtime) -> Evaluator:
    """The branch sums take only masters, and the libraries know how to get there."""
    masters = Masters(
        series=lambda e, order: of_kind(Series, runtime.call("master_series", e, order)),
        poles=lambda integral: of_kind(Series, runtime.call("series", integral, symbol("eps"), -1)),
        branch_variables=lambda vectors: of_kind(tuple, runtime.call("branch_variables", vectors)),
    )
    evaluator = Evaluator(runtime, methods=masters.methods())
    evaluator.proves_zero = lambda value: runtime.call("simplify", with_short_closed_forms(value, runtime)) == 0
    return evaluator


def _unpacked(identity: bytes, value: str, surroundings: str) -> Result:
    """A result goes back to its own session if that is in this process. Otherwise a new one stands in for it."""
    from .backends.parcels import Parcel

    parcel = Parcel(value, surroundings)
    with turns.taken(limits.Limits()):
        session = _sessions.get(identity)
        if session is None:
            session = _sessions[identity] = Session()
            session._identity, session._is_stand_in = identity, True
            with session.running() as runtime:
                parcel.settle_in(runtime)
        with session.running() as runtime, runtime.kinematics.watching(passed_on=False) as reads:
            return Result(Variable(parcel.opened(runtime), runtime.kinematics, reads), session)


def _checked(name: str) -> str:
    if not is_name(name):
        raise AngError(f"`{name}` is not a name", hint="text in the language goes to run() or formula()")
    return name


def _lender() -> sympy_runtime.Lender:
    from .backends.sympy import borrowing  # it loads SymPy

    return borrowing


sympy_runtime.new_runtime = lambda: Session().runtime
sympy_runtime.lender = _lender
