! The interface of sf6eos.h, for Fortran 2003. fluid.f90 gives one fit.
module sf6eos
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_ptr
  implicit none
  private :: c_double, c_int, c_ptr

  enum, bind(c)
    enumerator :: SF6EOS_T_RHO, SF6EOS_T_P, SF6EOS_P_H, SF6EOS_P_S, SF6EOS_RHO_U
    enumerator :: SF6EOS_T_QUALITY, SF6EOS_P_QUALITY, SF6EOS_NO_TRANSPORT = 64
  end enum
  enum, bind(c)
    enumerator :: SF6EOS_OK, SF6EOS_BAD_INPUT, SF6EOS_OUT_OF_RANGE, SF6EOS_SOLID
    enumerator :: SF6EOS_ON_SATURATION_LINE, SF6EOS_NOT_CONVERGED
  end enum
  enum, bind(c)
    enumerator :: SF6EOS_NO_PHASE = -1, SF6EOS_GAS, SF6EOS_LIQUID, SF6EOS_LIQUID_OR_SOLID
    enumerator :: SF6EOS_SUPERCRITICAL, SF6EOS_TWO_PHASE
  end enum

  type, bind(c) :: sf6eos_result
    real(c_double) :: T_K, p_Pa, rho_kg_m3, quality, u_J_kg, h_J_kg, s_J_kgK, cv_J_kgK, cp_J_kgK
    real(c_double) :: w_m_s, Z, kappa_T_1_Pa, alpha_p_1_K, mu_JT_K_Pa, dp_drho_T, dp_dT_rho
    real(c_double) :: viscosity_Pa_s, conductivity_W_mK, Prandtl, permittivity
    real(c_double) :: correlation_length_m, diffusivity_m2_s
    integer(c_int) :: phase
  end type

  interface
    ! Returns the status: 0, or why there is no state.
    function sf6eos_state(fluid, inputs, first, second, state) bind(c) result(status)
      import :: c_double, c_int, c_ptr, sf6eos_result
      type(c_ptr), value :: fluid
      integer(c_int), value :: inputs
      real(c_double), value :: first, second
      type(sf6eos_result), intent(out) :: state
      integer(c_int) :: status
    end function
  end interface
end module
