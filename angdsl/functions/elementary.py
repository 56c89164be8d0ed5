"""Logarithms, powers, trigonometric functions, and the parts of a complex number."""

from __future__ import annotations

from flint import acb, arb

from ..errors import AngError
from ..terms.arithmetic import add, div, exponential, mul, neg, sqrt, sub
from ..terms.balls import Evaluator, is_quick
from ..terms.core import PI, UNIT_I, Expression, all_atoms, is_coefficient, symbols
from .record import Function, everywhere, off_cut, register, spelt


def _angle(y: acb, x: acb) -> acb:
    if not (y.imag.contains(0) and x.imag.contains(0)):
        raise AngError("atan(y, x) needs real arguments")
    return acb(arb.atan2(y.real, x.real))


def _phase(y: Expression, x: Expression) -> Expression:
    return div(LOG(div(add(x, mul(UNIT_I, y)), sqrt(add(mul(x, x), mul(y, y))))), UNIT_I)


def _arcsine(z: Expression) -> Expression:
    return div(LOG(add(mul(UNIT_I, z), sqrt(sub(1, mul(z, z))))), UNIT_I)


def _is_real(z: Expression) -> bool:
    """Symbols count as real."""
    if symbols(z) or not all(map(is_quick, all_atoms(z))):
        return is_coefficient(z)
    return Evaluator().ball(z).imag.is_zero()


LOG = register(
    Function(
        "log(z)",
        """The natural logarithm. Its imaginary part lies above -pi and reaches pi, so a negative z counts as z + i0.
        >>> N(log(-2)) == N(log(2) + 1i*pi)""",
        ball=acb.log,
        estimate="log",
        holomorphic=off_cut,
        sympy="log",
        names=spelt(r"\log", "Log", ginac="log", form="ln_", pysecdec="log"),
        routine="log",
    )
)

EXP = register(
    Function(
        "exp(z)",
        """The exponential function.
        >>> exp(x) * exp(2*log(y) - x) == y^2""",
        ball=acb.exp,
        estimate="exp",
        real="for real arguments",
        normal_form=exponential,
        holomorphic=everywhere,
        sympy="exp",
        names=spelt(r"\exp", "Exp", ginac="exp", form="eexp_", pysecdec="exp"),
        routine="exp",
    )
)

register(
    Function(
        "sqrt(z)",
        """The principal square root. A negative z counts as z + i0, and sqrt(x^2) stays as it is.
        >>> sqrt(-8) == 2i*sqrt(2)""",
        ball=acb.sqrt,
        estimate="sqrt",
        normal_form=sqrt,
        holomorphic=off_cut,
        sympy="sqrt",
        names=spelt("", "Sqrt", ginac="sqrt", form="sqrt_", pysecdec="sqrt") | {"latex": r"\sqrt{#1}"},
        routine="sqrt",
    )
)

SIN = register(
    Function(
        "sin(z)",
        """The sine.
        >>> sin(pi/6) == 1/2""",
        ball=acb.sin,
        estimate="sin",
        real="for real arguments",
        elementary=lambda z: div(SINH(mul(UNIT_I, z)), UNIT_I),
        holomorphic=everywhere,
        sympy="sin",
        names=spelt(r"\sin", "Sin", ginac="sin", form="sin_"),
        routine="sin",
    )
)

COS = register(
    Function(
        "cos(z)",
        """The cosine.
        >>> cos(3*pi/4) == -sqrt(2)/2""",
        ball=acb.cos,
        estimate="cos",
        real="for real arguments",
        elementary=lambda z: COSH(mul(UNIT_I, z)),
        holomorphic=everywhere,
        sympy="cos",
        names=spelt(r"\cos", "Cos", ginac="cos", form="cos_"),
        routine="cos",
    )
)

register(
    Function(
        "tan(z)",
        """The tangent.
        >>> tan(pi/3) == sqrt(3)""",
        ball=acb.tan,
        formula=lambda z: div(SIN(z), COS(z)),
        real="for real arguments",
        holomorphic=everywhere,
        sympy="tan",
        names=spelt(r"\tan", "Tan", ginac="tan", form="tan_"),
        routine="tan",
    )
)

register(
    Function(
        "cot(z)",
        """The cotangent, cos(z)/sin(z).
        >>> cot(pi/6) == sqrt(3)""",
        ball=acb.cot,
        formula=lambda z: div(COS(z), SIN(z)),
        real="for real arguments",
        owns_name=False,
        holomorphic=everywhere,
        sympy="cot",
        names=spelt(r"\cot", "Cot"),
    )
)

SINH: Function = register(
    Function(
        "sinh(z)",
        """The hyperbolic sine.
        >>> sinh(log(2)) == 3/4""",
        ball=acb.sinh,
        estimate="sinh",
        real="for real arguments",
        elementary=lambda z: div(sub(EXP(z), EXP(neg(z))), 2),
        holomorphic=everywhere,
        sympy="sinh",
        names=spelt(r"\sinh", "Sinh", ginac="sinh", form="sinh_"),
        routine="sinh",
    )
)

COSH: Function = register(
    Function(
        "cosh(z)",
        """The hyperbolic cosine.
        >>> cosh(1i*pi) == -1""",
        ball=acb.cosh,
        estimate="cosh",
        real="for real arguments",
        elementary=lambda z: div(add(EXP(z), EXP(neg(z))), 2),
        holomorphic=everywhere,
        sympy="cosh",
        names=spelt(r"\cosh", "Cosh", ginac="cosh", form="cosh_"),
        routine="cosh",
    )
)

register(
    Function(
        "tanh(z)",
        """The hyperbolic tangent.
        >>> tanh(log(2)) == 3/5""",
        ball=acb.tanh,
        formula=lambda z: div(SINH(z), COSH(z)),
        real="for real arguments",
        holomorphic=everywhere,
        sympy="tanh",
        names=spelt(r"\tanh", "Tanh", ginac="tanh", form="tanh_"),
        routine="tanh",
    )
)

register(
    Function(
        "asin(z)",
        """The arc sine, with a real part from -pi/2 to pi/2. A real z above 1 counts as z - i0, one below -1 as z + i0.
        >>> asin(1/2) == pi/6""",
        ball=acb.asin,
        estimate="asin",
        elementary=_arcsine,
        holomorphic=lambda z: off_cut(1 - z) and off_cut(1 + z),
        sympy="asin",
        names=spelt(r"\arcsin", "ArcSin", ginac="asin", form="asin_"),
        routine="asin",
    )
)

register(
    Function(
        "acos(z)",
        """The arc cosine, pi/2 - asin(z).
        >>> acos(-1/2) == 2*pi/3""",
        ball=acb.acos,
        estimate="acos",
        elementary=lambda z: sub(div(PI, 2), _arcsine(z)),
        holomorphic=lambda z: off_cut(1 - z) and off_cut(1 + z),
        sympy="acos",
        names=spelt(r"\arccos", "ArcCos", ginac="acos", form="acos_"),
        routine="acos",
    )
)

register(
    Function(
        "atan(z)",
        """The arc tangent, 1i*(log(1 - 1i*z) - log(1 + 1i*z))/2.
        >>> atan(sqrt(3)) == pi/3""",
        ball=acb.atan,
        estimate="atan",
        real="for real arguments",
        elementary=lambda z: _phase(z, 1),
        holomorphic=lambda z: off_cut(1 - 1j * z) and off_cut(1 + 1j * z),
        sympy="atan",
        names=spelt(r"\arctan", "ArcTan", ginac="atan", form="atan_"),
        routine="atan",
    )
)

register(
    Function(
        "atan(y, x)",
        """The angle of the point (x, y), above -pi and up to pi. Both arguments must be real.
        >>> atan(0, -1) == pi""",
        ball=_angle,
        estimate="angle",
        real="always",
        elementary=_phase,
        sympy="atan2",
        names={
            "latex": r"\operatorname{atan2}\left(#1, #2\right)",
            "mathematica": "ArcTan[#2, #1]",
            "ginac": "atan2(#1, #2)",
            "form": "atan2_(#1, #2)",
        },
        routine="atan2",
    )
)

ABS = register(
    Function(
        "abs(z)",
        """The absolute value.
        >>> abs(3 - 4i) == 5""",
        ball=lambda z: acb(abs(z)),
        estimate="absolute",
        real="always",
        elementary=lambda z: sqrt(mul(z, z)) if _is_real(z) else None,
        sympy="Abs",
        names=spelt("", "Abs", ginac="abs", form="abs_") | {"latex": r"\left|#1\right|"},
        routine="abs",
    )
)

RE = register(
    Function(
        "re(z)",
        """The real part.
        >>> re((1 + 2i)^2) == -3""",
        ball=lambda z: acb(z.real),
        estimate="real_part",
        real="always",
        elementary=lambda z: z if _is_real(z) else None,
        sympy="re",
        names=spelt(r"\operatorname{Re}", "Re", ginac="real_part", form="re"),
        routine="re",
    )
)

IM = register(
    Function(
        "im(z)",
        """The imaginary part.
        >>> im((1 + 2i)^2) == 4""",
        ball=lambda z: acb(z.imag),
        estimate="imaginary_part",
        real="always",
        elementary=lambda z: 0 if _is_real(z) else None,
        sympy="im",
        names=spelt(r"\operatorname{Im}", "Im", ginac="imag_part", form="im"),
        routine="im",
    )
)
