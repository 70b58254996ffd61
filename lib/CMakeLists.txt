# kjit_add_component(name SOURCES ... [USES ...]) makes kjit_<name>, a static piece of the library that
# tools and tests can link on its own.
function(kjit_add_component name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(kjit_${name} STATIC ${arg_SOURCES})
  target_link_libraries(kjit_${name} PUBLIC kjit_settings ${arg_USES})
endfunction()

add_subdirectory(mechanism)

add_subdirectory(formats)

add_subdirectory(ir)
add_subdirectory(lowering)
add_subdirectory(${PROJECT_SOURCE_DIR}/passes ${PROJECT_BINARY_DIR}/passes)
add_subdirectory(codegen)
add_subdirectory(runtime)

add_subdirectory(reactors)

add_subdirectory(bindings)
