! Prey that defend themselves in groups, with the predator's death rate d.
subroutine rates(u, d, f)
  implicit none
  complex(8), intent(in) :: u(2), d
  complex(8), intent(out) :: f(2)

  f(1) = u(1)*(1 - u(1)/4) - u(1)*u(2)/(1 + u(1)**2)
  f(2) = u(1)*u(2)/(1 + u(1)**2) - d*u(2)
end subroutine
