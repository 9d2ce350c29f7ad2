! Rosenzweig and MacArthur's predator and prey, with the capacity k.
subroutine rates(u, k, f)
  implicit none
  complex(8), intent(in) :: u(2), k
  complex(8), intent(out) :: f(2)

  f(1) = u(1)*(1 - u(1)/k) - u(1)*u(2)/(1 + u(1))
  f(2) = 0.8d0*u(1)*u(2)/(1 + u(1)) - 0.35d0*u(2)
end subroutine
