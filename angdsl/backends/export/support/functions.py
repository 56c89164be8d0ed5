"""Special functions for exported Python. On a cut, the sign of a zero imaginary part plays no role."""

import cmath
import math


def ang_log(z: complex) -> complex:
    return cmath.log(z.real if z.imag == 0 else z)


def ang_sqrt(z: complex) -> complex:
    return cmath.sqrt(z.real if z.imag == 0 else z)


def ang_pow(z: complex, w: complex) -> complex:
    return complex(z.real if z.imag == 0 else z) ** w


def ang_atan(z: complex) -> complex:
    if z.real == 0 and abs(z.imag) > 1:
        return complex(math.copysign(math.pi / 2, z.imag), math.atanh(1 / z.imag))
    return cmath.atan(z)


def ang_atan2(y: complex, x: complex) -> float:
    if abs(y.imag) + abs(x.imag) > 1e-10 * (abs(y) + abs(x)):
        raise ValueError("atan(y, x) needs real arguments")
    return math.atan2(y.real or 0.0, x.real)


def ang_asin(z: complex) -> complex:
    return cmath.asin(complex(z.real, -0.0 if z.real > 1 else 0.0) if z.imag == 0 else z)


def ang_acos(z: complex) -> complex:
    return cmath.acos(complex(z.real, -0.0 if z.real > 1 else 0.0) if z.imag == 0 else z)


def ang_path(a: list[complex], side: int) -> complex:
    """G(a; 1) with no trailing zero, by Taylor steps. A letter on the path is a + side*i0."""
    terms, slope, blocked = 48, 1.0, False
    for letter in a:
        if 0 < letter.real < 1:
            blocked = blocked or letter.imag == 0
            if side * letter.imag < 0:
                slope = min(slope, abs(letter.imag) / (2 * min(letter.real, 1 - letter.real)))
    # The path bends at a corner to avoid such letters. All is measured from the point reached.
    corner, end = complex(0.5, -side * slope / 2) if blocked else 0j, 1 + 0j
    values = [0j] * len(a)
    for _ in range(10000):
        step = corner or end
        reach = 0.4 * min(abs(letter) for letter in a if letter)
        if abs(step) > reach:
            step *= reach / abs(step)
        series = [1 + 0j] + [0j] * terms
        for k in reversed(range(len(a))):
            inner, series, derivative = series, [values[k]], 0j
            ratio = step / a[k] if a[k] else 0
            for j in range(1, terms + 1):
                derivative = ratio * (derivative - inner[j - 1]) if a[k] else inner[j]
                series.append(derivative / j)
            values[k] = sum(reversed(series))
        a, corner, end = [letter - step for letter in a], corner and corner - step, end - step
        if abs(end) < 1e-30:
            return values[0]
    raise ValueError("G cannot be evaluated here")


def ang_g(a: list[complex], z: complex) -> complex:
    """Goncharov's G(a; z). A letter on the path is a + i0."""
    n = m = len(a)
    while m and a[m - 1] == 0:
        m -= 1
    if not all(map(cmath.isfinite, [*a, z])):
        raise ValueError("an argument of G is not finite")
    if m == 0:
        return ang_log(z) ** n / math.factorial(n) if n else 1
    if z == 0:
        return 0
    if m < n:
        shuffled = sum(ang_g([*a[:k], 0, *a[k:-1]], z) for k in range(m))
        return ((0 if z == 1 else ang_log(z) * ang_g(a[:-1], z)) - shuffled) / (n - m)
    if a[0] == z:
        raise ValueError("G diverges: its first letter equals its argument")
    return ang_path([1 if letter == z else letter / z for letter in a], -1 if z.real < 0 else 1)


def ang_s(n: int, p: int, z: complex) -> complex:
    """Nielsen's polylogarithm, at z - i0 on the cut."""
    return (-1) ** p * ang_g([0j] * n + [1 + 0j] * p, z)


def ang_li(n: int, z: complex) -> complex:
    return ang_s(n - 1, 1, z)


def ang_cl(n: int, t: complex) -> complex:
    forward = ang_li(n, cmath.exp(1j * t))
    backward = forward.conjugate() if t.imag == 0 else ang_li(n, cmath.exp(-1j * t))
    return (forward + backward) / 2 if n % 2 else (forward - backward) / 2j


def ang_gamma(z: complex) -> complex:
    """By Stirling's series."""
    if z.imag == 0:
        return math.gamma(z.real)
    if z.real < 0:
        return math.pi / (cmath.sin(math.pi * z) * ang_gamma(1 - z))
    rising = 1 + 0j
    while z.real < 16:
        rising, z = rising * z, z + 1
    w = 1 / (z * z)
    rest = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / z
    return math.sqrt(2 * math.pi) * cmath.exp((z - 0.5) * cmath.log(z) - z + rest) / rising


def ang_hurwitz(s: complex, a: complex) -> complex:
    """The sum of (a + k)^-s over k >= 0, by Euler and Maclaurin; minus the digamma function for s = 1."""
    if not abs(s) - a.real < 1e6:
        raise ValueError("an argument of zeta or polygamma is out of range")
    total = 0j
    while a.real < 20 + 2 * abs(s):
        total, a = total + ang_pow(a, -s), a + 1
    term = ang_pow(a, -s)
    total += term / 2 + (-cmath.log(a) if s == 1 else term * a / (s - 1))
    term *= s / a
    for k, divisor in enumerate((12, -720, 30240, -1209600, 47900160, -1307674368000 / 691), 1):
        total += term / divisor
        term *= (s + 2 * k - 1) * (s + 2 * k) / (a * a)
    return total


def ang_polygamma(n: int, z: complex) -> complex:
    return -((-1) ** n) * math.factorial(n) * ang_hurwitz(n + 1, z)


def ang_zeta(s: complex) -> complex:
    if s == 1:
        raise ValueError("zeta has a pole at 1")
    if s.real > -0.5:
        return ang_hurwitz(s, 1)
    return ang_pow(2 * math.pi, s) / math.pi * cmath.sin(math.pi * s / 2) * ang_gamma(1 - s) * ang_hurwitz(1 - s, 1)
