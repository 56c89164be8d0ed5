! Special functions for exported Fortran 2008. On a cut, the sign of a zero imaginary part plays no role.


complex(dp) function ang_nan()
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  ang_nan = cmplx(ieee_value(1.0_dp, ieee_quiet_nan), ieee_value(1.0_dp, ieee_quiet_nan), dp)
end function


complex(dp) function ang_log(z)
  complex(dp), intent(in) :: z
  ang_log = log(merge(cmplx(real(z), 0, dp), z, aimag(z) == 0))
end function


complex(dp) function ang_sqrt(z)
  complex(dp), intent(in) :: z
  ang_sqrt = sqrt(merge(cmplx(real(z), 0, dp), z, aimag(z) == 0))
end function


complex(dp) function ang_pow(z, w)
  complex(dp), intent(in) :: z, w
  if (z /= 0) then
    ang_pow = exp(w*ang_log(z))
  else if (w == 0 .or. real(w) > 0) then
    ang_pow = merge(1, 0, w == 0)
  else
    ang_pow = ang_nan()
  end if
end function


complex(dp) function ang_atan(z)
  complex(dp), intent(in) :: z
  if (real(z) == 0 .and. abs(aimag(z)) > 1) then
    ang_atan = cmplx(sign(acos(0.0_dp), aimag(z)), atanh(1/aimag(z)), dp)
  else
    ang_atan = atan(z)
  end if
end function


real(dp) function ang_atan2(y, x)
  complex(dp), intent(in) :: y, x
  ang_atan2 = atan2(merge(0.0_dp, real(y), real(y) == 0), real(x))
  if (abs(aimag(y)) + abs(aimag(x)) > 1e-10_dp*(abs(y) + abs(x))) ang_atan2 = real(ang_nan())
end function


complex(dp) function ang_asin(z)
  complex(dp), intent(in) :: z
  ang_asin = asin(merge(cmplx(real(z), 0, dp), z, aimag(z) == 0))
  if (aimag(z) == 0 .and. real(z) > 1) ang_asin = conjg(ang_asin)
end function


complex(dp) function ang_acos(z)
  complex(dp), intent(in) :: z
  ang_acos = acos(merge(cmplx(real(z), 0, dp), z, aimag(z) == 0))
  if (aimag(z) == 0 .and. real(z) > 1) ang_acos = conjg(ang_acos)
end function


! G(letters; 1) with no trailing zero, by Taylor steps. A letter on the path is a + side*i0.
complex(dp) function ang_path(letters, side)
  complex(dp), intent(in) :: letters(:)
  integer, intent(in) :: side
  integer, parameter :: terms = 48
  complex(dp) :: a(size(letters)), values(size(letters)), series(0:terms), inner(0:terms)
  complex(dp) :: corner, goal, step, ratio, derivative
  real(dp) :: slope, reach, x, y
  logical :: blocked
  integer :: steps, j, k
  a = letters
  values = 0
  slope = 1
  blocked = .false.
  do k = 1, size(a)
    x = real(a(k))
    y = aimag(a(k))
    if (0 < x .and. x < 1) then
      blocked = blocked .or. y == 0
      if (side*y < 0) slope = min(slope, abs(y)/(2*min(x, 1 - x)))
    end if
  end do
  ! The path bends at a corner to avoid such letters. All is measured from the point reached.
  corner = 0
  if (blocked) corner = cmplx(0.5_dp, -side*slope/2, dp)
  goal = 1
  do steps = 1, 10000
    step = merge(corner, goal, corner /= 0)
    reach = 0.4_dp*minval(abs(a), a /= 0)
    if (abs(step) > reach) step = step*(reach/abs(step))
    series = 0
    series(0) = 1
    do k = size(a), 1, -1
      inner = series
      series(0) = values(k)
      derivative = 0
      ratio = 0
      if (a(k) /= 0) ratio = step/a(k)
      do j = 1, terms
        derivative = merge(ratio*(derivative - inner(j - 1)), inner(j), a(k) /= 0)
        series(j) = derivative/j
      end do
      values(k) = sum(series(terms:0:-1))
    end do
    a = a - step
    if (corner /= 0) corner = corner - step
    goal = goal - step
    ang_path = values(1)
    if (abs(goal) < 1e-30_dp) return
  end do
  ang_path = ang_nan()
end function


! Goncharov's G(a; z). A letter on the path is a + i0.
recursive function ang_g(a, z) result(total)
  complex(dp), intent(in) :: a(:), z
  complex(dp) :: total
  integer :: k, m, n
  n = size(a)
  m = 0
  do k = 1, n
    if (a(k) /= 0) m = k
  end do
  total = 0
  if (.not. sum(abs(a)) + abs(z) <= huge(1.0_dp)) then
    total = ang_nan()
  else if (m == 0) then
    total = ang_log(z)**n/gamma(n + 1.0_dp)
  else if (z == 0) then
    return
  else if (m < n) then
    if (z /= 1) total = ang_log(z)*ang_g(a(:n - 1), z)
    do k = 1, m
      total = total - ang_g([a(:k - 1), (0.0_dp, 0.0_dp), a(k:n - 1)], z)
    end do
    total = total/(n - m)
  else if (a(1) == z) then
    total = ang_nan()
  else
    total = ang_path(merge((1.0_dp, 0.0_dp), a/z, a == z), merge(-1, 1, real(z) < 0))
  end if
end function


! Nielsen's polylogarithm, at z - i0 on the cut.
complex(dp) function ang_s(n, p, z)
  integer, intent(in) :: n, p
  complex(dp), intent(in) :: z
  complex(dp) :: word(n + p)
  word(:n) = 0
  word(n + 1:) = 1
  ang_s = (-1)**p*ang_g(word, z)
end function


complex(dp) function ang_li(n, z)
  integer, intent(in) :: n
  complex(dp), intent(in) :: z
  ang_li = ang_s(n - 1, 1, z)
end function


complex(dp) function ang_cl(n, t)
  integer, intent(in) :: n
  complex(dp), intent(in) :: t
  complex(dp), parameter :: i = (0.0_dp, 1.0_dp)
  complex(dp) :: forward, backward
  forward = ang_li(n, exp(i*t))
  backward = conjg(forward)
  if (aimag(t) /= 0) backward = ang_li(n, exp(-i*t))
  ang_cl = merge((forward + backward)/2, (forward - backward)/(2*i), mod(n, 2) == 1)
end function


! By Stirling's series.
recursive function ang_gamma(x) result(total)
  complex(dp), intent(in) :: x
  real(dp), parameter :: pi = acos(-1.0_dp)
  complex(dp) :: total, rising, rest, w, z
  if (aimag(x) == 0) then
    total = gamma(real(x))
  else if (real(x) < 0) then
    total = pi/(sin(pi*x)*ang_gamma(1 - x))
  else
    z = x
    rising = 1
    do while (real(z) < 16)
      rising = rising*z
      z = z + 1
    end do
    w = 1/(z*z)
    rest = (1.0_dp/12 - w*(1.0_dp/360 - w*(1.0_dp/1260 - w*(1.0_dp/1680 - w/1188))))/z
    total = sqrt(2*pi)*exp((z - 0.5_dp)*log(z) - z + rest)/rising
  end if
end function


! The sum of (x + k)^-s over k >= 0, by Euler and Maclaurin; minus the digamma function for s = 1.
function ang_hurwitz(s, x) result(total)
  complex(dp), intent(in) :: s, x
  real(dp), parameter :: divisors(6) = [real(dp) :: 12, -720, 30240, -1209600, 47900160, -1307674368000.0_dp/691]
  complex(dp) :: total, term, a
  integer :: k
  total = ang_nan()
  if (.not. abs(s) - real(x) < 1e6_dp) return
  a = x
  total = 0
  do while (real(a) < 20 + 2*abs(s))
    total = total + ang_pow(a, -s)
    a = a + 1
  end do
  term = ang_pow(a, -s)
  if (s == 1) then
    total = total + term/2 - log(a)
  else
    total = total + term/2 + term*a/(s - 1)
  end if
  term = term*s/a
  do k = 1, 6
    total = total + term/divisors(k)
    term = term*(s + 2*k - 1)*(s + 2*k)/(a*a)
  end do
end function


complex(dp) function ang_polygamma(n, z)
  integer, intent(in) :: n
  complex(dp), intent(in) :: z
  ang_polygamma = (-1)**(n + 1)*gamma(n + 1.0_dp)*ang_hurwitz(cmplx(n + 1, 0, dp), z)
end function


complex(dp) function ang_zeta(s)
  complex(dp), intent(in) :: s
  complex(dp), parameter :: one = 1, pi = acos(-1.0_dp)
  if (s == 1) then
    ang_zeta = ang_nan()
  else if (real(s) > -0.5_dp) then
    ang_zeta = ang_hurwitz(s, one)
  else
    ang_zeta = ang_pow(2*pi, s)/pi*sin(pi*s/2)*ang_gamma(1 - s)*ang_hurwitz(1 - s, one)
  end if
end function
