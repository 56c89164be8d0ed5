/* Special functions for exported C99. On a cut, the sign of a zero imaginary part plays no role. */


static double complex ang_log(double complex z)
{
    return clog(cimag(z) == 0 ? creal(z) : z);
}


static double complex ang_sqrt(double complex z)
{
    return csqrt(cimag(z) == 0 ? creal(z) : z);
}


static double complex ang_pow(double complex z, double complex w)
{
    if (z == 0)
        return w == 0 ? 1 : creal(w) > 0 ? 0 : NAN;
    return cexp(w * ang_log(z));
}


static double complex ang_powi(double complex z, long n)
{
    double complex power = 1;
    for (; n > 0; n /= 2, z *= z)
        if (n % 2)
            power *= z;
    return power;
}


static double complex ang_atan(double complex z)
{
    if (creal(z) == 0 && fabs(cimag(z)) > 1)
        return copysign(acos(0), cimag(z)) + I * atanh(1 / cimag(z));
    return catan(z);
}


static double ang_atan2(double complex y, double complex x)
{
    if (fabs(cimag(y)) + fabs(cimag(x)) > 1e-10 * (cabs(y) + cabs(x)))
        return NAN;
    return atan2(creal(y) == 0 ? 0 : creal(y), creal(x));
}


static double complex ang_asin(double complex z)
{
    return cimag(z) != 0 ? casin(z) : creal(z) > 1 ? conj(casin(creal(z))) : casin(creal(z));
}


static double complex ang_acos(double complex z)
{
    return cimag(z) != 0 ? cacos(z) : creal(z) > 1 ? conj(cacos(creal(z))) : cacos(creal(z));
}


/* G(a; 1) with no trailing zero, by Taylor steps. A letter on the path is a + side*i0. Overwrites a. */
static double complex ang_path(int n, double complex *a, int side)
{
    enum { terms = 48 };
    double complex values[n];
    double slope = 1;
    int blocked = 0;
    for (int k = 0; k < n; k++) {
        double x = creal(a[k]), y = cimag(a[k]);
        values[k] = 0;
        if (0 < x && x < 1) {
            blocked |= y == 0;
            if (side * y < 0)
                slope = fmin(slope, fabs(y) / (2 * fmin(x, 1 - x)));
        }
    }
    /* The path bends at a corner to avoid such letters. All is measured from the point reached. */
    double complex corner = blocked ? 0.5 - I * side * slope / 2 : 0, end = 1;
    for (int count = 0; count < 10000; count++) {
        double complex step = corner != 0 ? corner : end, series[terms + 1] = {1};
        double reach = INFINITY;
        for (int k = 0; k < n; k++)
            if (a[k] != 0)
                reach = fmin(reach, 0.4 * cabs(a[k]));
        if (cabs(step) > reach)
            step *= reach / cabs(step);
        for (int k = n - 1; k >= 0; k--) {
            double complex ratio = a[k] != 0 ? step / a[k] : 0, derivative = 0, inner = series[0], gain = 0;
            for (int j = 1; j <= terms; j++) {
                derivative = a[k] != 0 ? ratio * (derivative - inner) : series[j];
                inner = series[j];
                series[j] = derivative / j;
                gain += series[j];
            }
            series[0] = values[k];
            values[k] += gain;
            a[k] -= step;
        }
        if (corner != 0)
            corner -= step;
        end -= step;
        if (cabs(end) < 1e-30)
            return values[0];
    }
    return NAN + I * NAN;
}


/* Goncharov's G(a; z), of weight n. A letter on the path is a + i0. */
static double complex ang_g(int n, const double complex *a, double complex z)
{
    double complex word[n], total = 1;
    int m = 0;
    for (int k = 0; k < n; k++) {
        if (!isfinite(cabs(a[k]) + cabs(z)))
            return NAN + I * NAN;
        if (a[k] != 0)
            m = k + 1;
    }
    if (m == 0) {
        for (int k = 1; k <= n; k++)
            total *= ang_log(z) / k;
        return total;
    }
    if (z == 0)
        return 0;
    if (m < n) {
        total = z == 1 ? 0 : ang_log(z) * ang_g(n - 1, a, z);
        for (int k = 0; k < m; k++) {
            for (int j = 0; j < n; j++)
                word[j] = j < k ? a[j] : j == k ? 0 : a[j - 1];
            total -= ang_g(n, word, z);
        }
        return total / (n - m);
    }
    if (a[0] == z)
        return NAN + I * NAN;
    for (int k = 0; k < n; k++)
        word[k] = a[k] == z ? 1 : a[k] / z;
    return ang_path(n, word, creal(z) < 0 ? -1 : 1);
}


/* Nielsen's polylogarithm, at z - i0 on the cut. */
static double complex ang_s(int n, int p, double complex z)
{
    double complex word[n + p];
    for (int k = 0; k < n + p; k++)
        word[k] = k >= n;
    return (p % 2 ? -1 : 1) * ang_g(n + p, word, z);
}


static double complex ang_li(int n, double complex z)
{
    return ang_s(n - 1, 1, z);
}


static double complex ang_cl(int n, double complex t)
{
    double complex forward = ang_li(n, cexp(I * t));
    double complex backward = cimag(t) == 0 ? conj(forward) : ang_li(n, cexp(-I * t));
    return n % 2 ? (forward + backward) / 2 : (forward - backward) / (2 * I);
}


/* By Stirling's series. */
static double complex ang_gamma(double complex z)
{
    double pi = acos(-1);
    double complex rising = 1;
    if (cimag(z) == 0)
        return tgamma(creal(z));
    if (creal(z) < 0)
        return pi / (csin(pi * z) * ang_gamma(1 - z));
    for (; creal(z) < 16; z += 1)
        rising *= z;
    double complex w = 1 / (z * z);
    double complex rest = (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / z;
    return sqrt(2 * pi) * cexp((z - 0.5) * clog(z) - z + rest) / rising;
}


/* The sum of (a + k)^-s over k >= 0, by Euler and Maclaurin; minus the digamma function for s = 1. */
static double complex ang_hurwitz(double complex s, double complex a)
{
    const double divisors[] = {12, -720, 30240, -1209600, 47900160, -1307674368000.0 / 691};
    double complex total = 0;
    if (!(cabs(s) - creal(a) < 1e6))
        return NAN + I * NAN;
    for (; creal(a) < 20 + 2 * cabs(s); a += 1)
        total += ang_pow(a, -s);
    double complex term = ang_pow(a, -s);
    total += term / 2 + (s == 1 ? -clog(a) : term * a / (s - 1));
    term *= s / a;
    for (int k = 1; k <= 6; k++) {
        total += term / divisors[k - 1];
        term *= (s + 2 * k - 1) * (s + 2 * k) / (a * a);
    }
    return total;
}


static double complex ang_polygamma(int n, double complex z)
{
    return (n % 2 ? 1 : -1) * tgamma(n + 1) * ang_hurwitz(n + 1, z);
}


static double complex ang_zeta(double complex s)
{
    double pi = acos(-1);
    if (creal(s) > -0.5)
        return s == 1 ? NAN : ang_hurwitz(s, 1);
    return ang_pow(2 * pi, s) / pi * csin(pi * s / 2) * ang_gamma(1 - s) * ang_hurwitz(1 - s, 1);
}
