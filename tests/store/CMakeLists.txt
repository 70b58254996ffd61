kjit_add_test(store SOURCES disk.cpp store_test.cpp USES kjit_store)
