/* The order eps of I[1,1](a, b) with two masses, as one would type it from the soft integrals of Frederix, Frixione,
   Maltoni and Stelzer, arXiv:0908.4272. It has no estimate of its error. */
#include <math.h>

#define PI 3.141592653589793

static double series(double u)
{
    double w = u*u;
    return u - w/4 + u*w*(1.0/36 + w*(-1.0/3600 + w*(1.0/211680 + w*(-1.0/10886400 + w*(1.0/526901760
        + w*(-4.064761645144226e-11 + w*(8.921691020456453e-13 - w*1.993929586072108e-14)))))));
}

/* For x < 1. */
static double li2(double x)
{
    if (x < -1) {
        double outer = log(-x);
        return -PI*PI/6 - outer*outer/2 - series(-log(1 - 1/x));
    }
    if (x <= 0.5)
        return series(-log(1 - x));
    double u = log(x);
    return PI*PI/6 - u*log(1 - x) - series(-u);
}

static double j(double x, double y, double nu)
{
    double rapidity = log((x - y)/(x + y));
    return rapidity*rapidity + 4*li2(1 - (x + y)/nu) + 4*li2(1 - (x - y)/nu);
}

double f(double aa, double ab, double bb)
{
    double root = sqrt(ab*ab - aa*bb), alpha = (ab + root)/aa, nu = (alpha*alpha*aa - bb)/(2*(alpha - 1));
    return -PI*(j(alpha, alpha*sqrt(1 - aa), nu) - j(1, sqrt(1 - bb), nu))/(2*root);
}

double f_with_error(double aa, double ab, double bb, double *error)
{
    *error = NAN;
    return f(aa, ab, bb);
}
