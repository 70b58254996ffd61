kjit_add_test(store SOURCES disk.cpp store_test.cpp USES kjit_store)
kjit_add_test(store_kernels SOURCES disk.cpp kernel_test.cpp USES kjit)
