program host
    use kjit
    implicit none
    type(kjit_mechanism) :: mechanism
    type(kjit_kernel) :: kernel
    double precision :: y(53) = 0, rates(53)

    y([1, 3, 5, 15]) = [1500d0, 0.001d0, 0.2d0, 0.05d0]
    if (kjit_load("gri30", mechanism) /= kjit_ok) error stop 1
    if (kjit_compile(mechanism, kjit_x86, kernel, [kjit_source_terms]) /= kjit_ok) error stop 1
    if (kjit_evaluate(kernel, kjit_source_terms, 101325d0, y, rates) /= kjit_ok) error stop 1
    if (.not. abs(rates(1)/(-36256182.92016506d0) - 1) < 1d-11) error stop 1
end program
