# An OpenGL context is slow to make, so each backend runs the whole suite in one process.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(render_tests ${sources})
target_link_libraries(render_tests PRIVATE diorama_test_support diorama_software diorama_gl)
diorama_warnings(render_tests)
foreach(backend software gl gl-tiled)
  add_test(NAME render.${backend} COMMAND render_tests ${backend} --gtest_brief=1)
endforeach()
