# An OpenGL context and its shaders are slow to make, so each backend runs in one process.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(render_tests ${sources})
target_link_libraries(render_tests PRIVATE diorama_test_support diorama_prepare diorama_software diorama_gl
  diorama_glad)
diorama_warnings(render_tests)
add_test(NAME render.software COMMAND render_tests software --gtest_brief=1)
add_test(NAME render.gl COMMAND render_tests gl --gtest_brief=1)
# Only what depends on a pixel's place in the image can tell tiles apart.
add_test(NAME render.gl-tiled COMMAND render_tests gl-tiled --gtest_brief=1
  --gtest_filter=Cameras.*:Meshes.*:Strokes.*:Samples.*:Colors.ARamp*:*.EveryKindOfSky*:*.ACutOut*:*.AnyImageSize*:Glass.*)
