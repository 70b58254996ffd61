kjit_add_test(ir SOURCES ir_test.cpp USES kjit_ir)
