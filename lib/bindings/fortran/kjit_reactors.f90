! Advances chemistry in time from Fortran. It mirrors kjit/c_reactor.h, and needs the library kjit_reactors.
module kjit_reactors
    use, intrinsic :: iso_c_binding
    use kjit, only: kjit_free, kjit_kernel
    use kjit_c
    implicit none
    private

    public :: kjit_make_integrator, kjit_advance, kjit_free

    integer, parameter, public :: kjit_solver_automatic = 0, kjit_solver_dense = 1, kjit_solver_sparse = 2

    type, public :: kjit_integrator
        type(c_ptr) :: handle = c_null_ptr
        integer, private :: variables = 0, lanes = 1
    end type

    ! One state if `parameter` is a scalar, and many cells if it is an array with one value a cell.
    interface kjit_advance
        module procedure advance_one, advance_cells
    end interface

    interface kjit_free
        module procedure free_integrator
    end interface

    type, bind(c) :: c_integrator_options
        integer(c_size_t) :: size = 0
        real(c_double) :: relative_tolerance = 0, absolute_tolerance = 0
        integer(c_int) :: linear_solver = 0
        integer(c_size_t) :: max_steps = 0
    end type

    type, bind(c) :: c_cells
        integer(c_size_t) :: size = 0, count = 0
        type(c_ptr) :: parameter = c_null_ptr, states = c_null_ptr
        integer(c_int) :: layout = 0
        integer(c_size_t) :: pitch = 0
        type(c_ptr) :: failed = c_null_ptr
    end type

    interface
        integer(c_int) function c_make_integrator(kernel, options, integrator) bind(c, name="kjit_make_integrator")
            import
            type(c_ptr), value :: kernel
            type(c_integrator_options), intent(in) :: options
            type(c_ptr), intent(out) :: integrator
        end function
        subroutine c_free_integrator(integrator) bind(c, name="kjit_free_integrator")
            import
            type(c_ptr), value :: integrator
        end subroutine
        integer(c_int) function c_advance(integrator, duration, parameter, state) bind(c, name="kjit_advance")
            import
            type(c_ptr), value :: integrator
            real(c_double), value :: duration, parameter
            real(c_double), intent(inout) :: state(*)
        end function
        integer(c_int) function c_advance_cells(integrator, duration, cells, threads) bind(c, name="kjit_advance_cells")
            import
            type(c_ptr), value :: integrator
            real(c_double), value :: duration
            type(c_cells), intent(in) :: cells
            integer(c_int), value :: threads
        end function
    end interface

contains

    integer function kjit_make_integrator(kernel, integrator, relative_tolerance, absolute_tolerance, max_steps, &
                                          linear_solver) result(status)
        type(kjit_kernel), intent(in) :: kernel
        type(kjit_integrator), intent(out) :: integrator
        real(c_double), intent(in), optional :: relative_tolerance, absolute_tolerance
        integer, intent(in), optional :: max_steps, linear_solver
        type(c_integrator_options) :: options

        if (value_or(max_steps, 1) < 1) then
            status = refuse("'max_steps' must be positive")
            return
        end if
        options%size = c_sizeof(options)
        if (present(relative_tolerance)) options%relative_tolerance = relative_tolerance
        if (present(absolute_tolerance)) options%absolute_tolerance = absolute_tolerance
        options%max_steps = value_or(max_steps, 0)
        options%linear_solver = value_or(linear_solver, kjit_solver_automatic)
        status = c_make_integrator(kernel%handle, options, integrator%handle)
        if (status /= kjit_ok) return
        integrator%variables = size(kernel%variables)
        integrator%lanes = kernel%lanes
    end function

    integer function advance_one(integrator, duration, parameter, state) result(status)
        type(kjit_integrator), intent(in) :: integrator
        real(c_double), intent(in) :: duration, parameter
        real(c_double), intent(inout) :: state(:)
        integer(c_size_t) :: pitch

        pitch = 0
        status = check_states(integrator, shape(state, c_size_t), 1_c_size_t, kjit_state_major, pitch)
        if (status == kjit_ok) status = c_advance(integrator%handle, duration, parameter, state)
    end function

    ! The array is states(n, count) by default, and states(pitch, n) for kjit_variable_major. One thread by default.
    ! Cells that fail are left as they were and marked in `failed`, and the status is then kjit_error_cells.
    integer function advance_cells(integrator, duration, parameter, states, layout, threads, failed) result(status)
        type(kjit_integrator), intent(in) :: integrator
        real(c_double), intent(in) :: duration
        real(c_double), intent(in), contiguous, target :: parameter(:)
        real(c_double), intent(inout), contiguous, target :: states(..)
        integer, intent(in), optional :: layout, threads
        logical, allocatable, intent(out), optional :: failed(:)
        integer(c_int), allocatable, target :: flags(:)
        type(c_cells) :: cells

        cells%size = c_sizeof(cells)
        cells%count = size(parameter, kind=c_size_t)
        cells%layout = value_or(layout, kjit_state_major)
        allocate (flags(cells%count), source=0_c_int)
        status = check_states(integrator, shape(states, c_size_t), cells%count, int(cells%layout), cells%pitch)
        if (status == kjit_ok .and. cells%count > 0) then
            cells%parameter = c_loc(parameter)
            cells%states = c_loc(states)
            cells%failed = c_loc(flags)
            status = c_advance_cells(integrator%handle, duration, cells, int(max(value_or(threads, 1), 0), c_int))
        end if
        if (present(failed)) failed = flags /= 0
    end function

    integer function check_states(integrator, extents, count, layout, pitch) result(status)
        type(kjit_integrator), intent(in) :: integrator
        integer(c_size_t), intent(in) :: extents(:), count
        integer, intent(in) :: layout
        integer(c_size_t), intent(inout) :: pitch

        if (c_associated(integrator%handle)) then
            status = check_shape("states", extents, int(integrator%variables, c_size_t), count, layout, &
                                 integrator%lanes, pitch)
        else
            status = refuse("'integrator' is null")
        end if
    end function

    subroutine free_integrator(integrator)
        type(kjit_integrator), intent(inout) :: integrator

        call c_free_integrator(integrator%handle)
        integrator%handle = c_null_ptr
    end subroutine

end module
