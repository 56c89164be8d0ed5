"""The Gamma function and its relatives."""

from __future__ import annotations

from math import factorial

from flint import acb, acb_series, ctx

from .record import Function, everywhere, register, spelt


def _zeta_derivative(n: int, s: acb) -> acb:
    outer, ctx.cap = ctx.cap, n + 1  # FLINT cuts every series at this length
    try:
        return acb_series([s, 1]).zeta()[n] * factorial(n)
    finally:
        ctx.cap = outer


register(
    Function(
        "Gamma(z)",
        """Euler's Gamma function, with Gamma(n + 1) = n!.
        >>> Gamma(5/2) == 3*sqrt(pi)/4""",
        ball=acb.gamma,
        estimate="gamma",
        real="for real arguments",
        holomorphic=everywhere,
        sympy="gamma",
        names=spelt(r"\Gamma", "Gamma", ginac="tgamma", form="gamma_", pysecdec="gamma"),
        routine="gamma",
    )
)

register(
    Function(
        "polygamma(n, z)",
        """The derivative of order n + 1 of log(Gamma(z)). So polygamma(0, z) is the digamma function.
        >>> polygamma(0, 1) == -EulerGamma and polygamma(1, 1) == pi^2/6""",
        ball=lambda n, z: z.polygamma(n),
        weights=(0,),
        real="for real arguments",
        sympy="polygamma",
        names={
            "latex": r"\psi^{(#1)}\left(#2\right)",
            "mathematica": "PolyGamma[#1, #2]",
            "ginac": "psi(#1, #2)",
            "form": "polygamma(#1, #2)",
        },
        routine="polygamma",
    )
)

register(
    Function(
        "zeta(s)",
        """Riemann's zeta function: the sum of 1/k^s over k = 1, 2, ..., continued to every s but 1.
        >>> zeta(4) == pi^4/90""",
        ball=acb.zeta,
        real="for real arguments",
        holomorphic=everywhere,
        derivatives=_zeta_derivative,
        sympy="zeta",
        names=spelt(r"\zeta", "Zeta", ginac="zeta", form="zeta"),
        routine="zeta",
    )
)
