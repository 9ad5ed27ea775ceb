diorama_tests(base diorama_base)

# src/prepare builds on the scene, so the check must refuse it as a layer that may not.
add_test(NAME base.wrong-include COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/src/prepare
  "-DALLOWED=prepare;assets;frame;model;geometry;image;base" -P ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
set_tests_properties(base.wrong-include PROPERTIES PASS_REGULAR_EXPRESSION "scene/scene.h\"[ \n]+points")
