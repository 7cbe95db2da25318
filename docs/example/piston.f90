! The piston effect: SF6 at its critical density fills a closed, flat cell, and one wall is warmed
! by a small step. The other is insulated. The layer at the wall expands, and so compresses and
! warms all the rest. The pressure is uniform, since sound crosses the cell far faster.
!
! Prints t/t1, the share of the step that the far wall has made up, and the share that theory gives.
program piston
  use sf6eos
  use sf6eos_SF6_fit
  implicit none
  integer, parameter :: dp = kind(1d0), layers = 30
  real(dp), parameter :: length = 0.01_dp, start_K = 320.0_dp, density = 742.0_dp, step_K = 1e-3_dp
  real(dp), parameter :: growth = 1.2_dp  ! from one layer's mass to the next
  type(sf6eos_result) :: fluid(layers)
  real(dp), dimension(layers) :: mass, T, rho, width, heating, warming
  real(dp) :: flux(0:layers), t1, time, next_print, dt, rise
  integer :: i

  mass = [(growth**i, i = 1, layers)]
  mass = mass / sum(mass) * density * length
  T = start_K
  rho = density
  call update()
  associate (f => fluid(1))
    t1 = length**2 * density * f%cp_J_kgK / (f%conductivity_W_mK * (f%cp_J_kgK / f%cv_J_kgK - 1)**2)
  end associate

  time = 0
  next_print = 0.05_dp * t1
  do while (next_print < 4 * t1)
    width = mass / rho
    flux(0) = (start_K + step_K - T(1)) / resistance(1)
    do i = 1, layers - 1
      flux(i) = (T(i) - T(i + 1)) / (resistance(i) + resistance(i + 1))
    end do
    flux(layers) = 0
    dt = 0.5_dp * mass(1) * fluid(1)%cp_J_kgK * resistance(1)  ! within the explicit method's limit

    ! Each layer's T rises by the heat that it takes in, and by its compression. The pressure
    ! rises by just so much that the layers still fill the cell.
    heating = (flux(0:layers - 1) - flux(1:layers)) * dt / (mass * fluid%cp_J_kgK)
    warming = T * fluid%alpha_p_1_K / (rho * fluid%cp_J_kgK)
    rise = sum(width * fluid%alpha_p_1_K * heating) / sum(width / (rho * fluid%w_m_s**2))
    T = T + heating + warming * rise
    rho = rho * (1 + fluid%kappa_T_1_Pa * rise - fluid%alpha_p_1_K * (heating + warming * rise))
    call update()

    time = time + dt
    if (time >= next_print) then
      print '(3f10.4)', time / t1, (T(layers) - start_K) / step_K, 1 - erfc_scaled(sqrt(time / t1))
      next_print = 2 * next_print
    end if
  end do

contains

  subroutine update()
    integer :: layer, status
    do layer = 1, layers
      status = sf6eos_state(sf6eos_SF6(), SF6EOS_T_RHO, T(layer), rho(layer), fluid(layer))
      if (status /= SF6EOS_OK) error stop
    end do
  end subroutine

  ! To heat, from the middle of a layer to its edge.
  real(dp) function resistance(layer)
    integer, intent(in) :: layer
    resistance = width(layer) / (2 * fluid(layer)%conductivity_W_mK)
  end function
end program
