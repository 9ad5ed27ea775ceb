find_package(GTest REQUIRED)
include(GoogleTest)

add_library(diorama_test_support STATIC support/files.cpp)
target_link_libraries(diorama_test_support PUBLIC diorama_base GTest::gmock GTest::gtest_main)
target_include_directories(diorama_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(diorama_test_support PRIVATE
  DIORAMA_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DIORAMA_BINARY_DIR="${PROJECT_BINARY_DIR}")
# Tests spend their time in the product, so optimising them would only slow the build.
target_compile_options(diorama_test_support PUBLIC -O0)
diorama_warnings(diorama_test_support)

# Makes one test program from the current folder. The other arguments are the libraries it tests.
function(diorama_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests ${sources})
  target_link_libraries(${name}_tests PRIVATE diorama_test_support ${ARGN})
  diorama_warnings(${name}_tests)
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
