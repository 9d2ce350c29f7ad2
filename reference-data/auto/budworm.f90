! The spruce budworm, with the growth rate r.
subroutine rates(u, r, f)
  implicit none
  complex(8), intent(in) :: u(1), r
  complex(8), intent(out) :: f(1)

  f(1) = r*u(1)*(1 - u(1)/10) - u(1)**2/(1 + u(1)**2)
end subroutine
