"""Logarithms, powers, trigonometric functions, and the parts of a complex number."""

from __future__ import annotations

from flint import acb, arb

from ..errors import AngError
from ..terms.arithmetic import div, exponential, sqrt
from .record import Function, register, spelt


def _angle(y: acb, x: acb) -> acb:
    if not (y.imag.contains(0) and x.imag.contains(0)):
        raise AngError("atan(y, x) needs real arguments")
    return acb(arb.atan2(y.real, x.real))


register(
    Function(
        "log(z)",
        """The natural logarithm. Its imaginary part lies above -pi and reaches pi, so a negative z counts as z + i0.
        >>> N(log(-2)) == N(log(2) + 1i*pi)""",
        ball=acb.log,
        estimate="log",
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
        sympy="exp",
        names=spelt(r"\exp", "Exp", ginac="exp", form="eexp_", pysecdec="exp"),
        intrinsic="complex",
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
        sympy="sin",
        names=spelt(r"\sin", "Sin", ginac="sin", form="sin_"),
        intrinsic="complex",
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
        sympy="cos",
        names=spelt(r"\cos", "Cos", ginac="cos", form="cos_"),
        intrinsic="complex",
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
        sympy="tan",
        names=spelt(r"\tan", "Tan", ginac="tan", form="tan_"),
        intrinsic="complex",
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
        sympy="cot",
        names=spelt(r"\cot", "Cot"),
    )
)

SINH = register(
    Function(
        "sinh(z)",
        """The hyperbolic sine.
        >>> sinh(log(2)) == 3/4""",
        ball=acb.sinh,
        estimate="sinh",
        real="for real arguments",
        sympy="sinh",
        names=spelt(r"\sinh", "Sinh", ginac="sinh", form="sinh_"),
        intrinsic="complex",
    )
)

COSH = register(
    Function(
        "cosh(z)",
        """The hyperbolic cosine.
        >>> cosh(1i*pi) == -1""",
        ball=acb.cosh,
        estimate="cosh",
        real="for real arguments",
        sympy="cosh",
        names=spelt(r"\cosh", "Cosh", ginac="cosh", form="cosh_"),
        intrinsic="complex",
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
        sympy="tanh",
        names=spelt(r"\tanh", "Tanh", ginac="tanh", form="tanh_"),
        intrinsic="complex",
    )
)

register(
    Function(
        "asin(z)",
        """The arc sine, with a real part from -pi/2 to pi/2. A real z above 1 counts as z - i0, one below -1 as z + i0.
        >>> asin(1/2) == pi/6""",
        ball=acb.asin,
        estimate="asin",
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
        sympy="atan",
        names=spelt(r"\arctan", "ArcTan", ginac="atan", form="atan_"),
        intrinsic="real",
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

register(
    Function(
        "abs(z)",
        """The absolute value.
        >>> abs(3 - 4i) == 5""",
        ball=lambda z: acb(abs(z)),
        estimate="absolute",
        real="always",
        sympy="Abs",
        names=spelt("", "Abs", ginac="abs", form="abs_") | {"latex": r"\left|#1\right|"},
        intrinsic="complex",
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
        sympy="re",
        names=spelt(r"\operatorname{Re}", "Re", ginac="real_part", form="re"),
        intrinsic="complex",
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
        sympy="im",
        names=spelt(r"\operatorname{Im}", "Im", ginac="imag_part", form="im"),
        intrinsic="complex",
    )
)
