file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(diorama ${sources})
target_link_libraries(diorama PRIVATE diorama_batch diorama_software diorama_trace diorama_gl)
set_target_properties(diorama PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
diorama_warnings(diorama)
diorama_check_includes(diorama "batch;backends/trace;backends/gl")
# This code runs once and is mostly library templates, which -O3 takes twice as long to compile.
target_compile_options(diorama PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_compile_definitions(diorama PRIVATE DIORAMA_VERSION="${PROJECT_VERSION}")

get_property(archives GLOBAL PROPERTY diorama_archives)
add_custom_command(TARGET diorama PRE_LINK VERBATIM
  COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DARCHIVES=${archives}" -P ${PROJECT_SOURCE_DIR}/cmake/no_libm.cmake)
