# An OpenGL context and its shaders are slow to make, so each backend runs in one process.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(render_tests ${sources})
target_link_libraries(render_tests PRIVATE diorama_test_support diorama_prepare diorama_trace diorama_gl
  diorama_glad)
diorama_warnings(render_tests)
add_test(NAME render.software COMMAND render_tests software --gtest_brief=1 --gtest_filter=-Traced*)
add_test(NAME render.gl COMMAND render_tests gl --gtest_brief=1 --gtest_filter=-Traced*)
# Only what depends on a pixel's place in the image can tell tiles apart.
add_test(NAME render.gl-tiled COMMAND render_tests gl-tiled --gtest_brief=1
  --gtest_filter=Cameras.*:Meshes.*:Strokes.*:Samples.*:Colors.ARamp*:*.EveryKindOfSky*:*.ACutOut*:*.AnyImageSize*:Glass.*:*.AGradient*:ContactShadow.*)
add_test(NAME render.traced-light COMMAND render_tests trace --gtest_brief=1 --gtest_filter=Traced*)
# Trace takes the raster tests too, less those that count on light that nothing hides, on samples at a pixel's
# centre, on Gouraud shading, on draw calls, or on stand-ins for a volume and for the sky's light.
set(traced_suites Coincident.* Subject.* Meshes.* Textures.* NormalMaps.* Colors.* Blending.* Extremes.* Gltf.*
  Layers.* Lighting.* Cameras.NearAndFar* Cameras.SurfacesHold* Environments.EveryKindOfSky* Glass.AThinPane*
  Glass.ShowsGlass* Glass.TheBackground* Glass.Opacity* Glass.KeepsIts*)
set(raster_only *.SurfacesThatCross* *.AVolumeKeepsItsTint* *Furnace* *.Gouraud* *.EachKindOfLight*
  *.All256Lights* *.AtTheirDefaults*)
list(JOIN traced_suites ":" traced_suites)
list(JOIN raster_only ":" raster_only)
add_test(NAME render.trace COMMAND render_tests trace --gtest_brief=1 --gtest_filter=${traced_suites}-${raster_only})
