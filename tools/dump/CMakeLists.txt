add_executable(kjit-dump main.cpp sparsity_svg.cpp statistics.cpp)
target_link_libraries(kjit-dump PRIVATE kjit_cli kjit_runtime)

add_executable(kjit-opt opt.cpp)
target_link_libraries(kjit-opt PRIVATE kjit_passes)
