find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
kjit_add_component(store SOURCES cache.cpp serialize.cpp USES kjit_mechanism)
target_include_directories(kjit_store SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
