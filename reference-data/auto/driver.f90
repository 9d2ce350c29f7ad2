! What AUTO-07p asks of an equation file, for any model that supplies `rates`.
! PAR(1) is the parameter that is varied. The start comes from the constants file.

! Derivatives are complex steps, so special points are not limited by difference quotients.
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  double precision, parameter :: nudge = 1d-30
  complex(8) :: z(ndim), g(ndim)
  integer :: j

  z = u
  call rates(z, cmplx(par(1), nudge, 8), g)
  f = real(g)
  if (ijac == 0) return
  if (ijac == 2) dfdp(:, 1) = aimag(g)/nudge
  do j = 1, ndim
    z = u
    z(j) = cmplx(u(j), nudge, 8)
    call rates(z, cmplx(par(1), 0, 8), g)
    dfdu(:, j) = aimag(g)/nudge
  end do
end subroutine

! AUTO prints parameters to 11 digits and its diagnostics to 6. So the eigenvalues, or a cycle's
! multipliers, are copied to PAR(21) and on, as real and imaginary parts.
subroutine pvls(ndim, u, par)
  implicit none
  integer, intent(in) :: ndim
  double precision, intent(in) :: u(ndim)
  double precision, intent(inout) :: par(*)
  double precision, external :: getp
  integer :: j

  do j = 1, 2*ndim
    par(20 + j) = getp('EIG', j, u)
  end do
end subroutine

subroutine stpnt
end subroutine

subroutine bcnd
end subroutine

subroutine icnd
end subroutine

subroutine fopt
end subroutine
