! Hastings and Powell's food chain, with the saturation b of the grazer.
subroutine rates(u, b, f)
  implicit none
  complex(8), intent(in) :: u(3), b
  complex(8), intent(out) :: f(3)
  complex(8) :: grazed, hunted

  grazed = 5*u(1)*u(2)/(1 + b*u(1))
  hunted = 0.1d0*u(2)*u(3)/(1 + 2*u(2))
  f(1) = u(1)*(1 - u(1)) - grazed
  f(2) = grazed - hunted - 0.4d0*u(2)
  f(3) = hunted - 0.01d0*u(3)
end subroutine
