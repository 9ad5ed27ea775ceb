cmake_minimum_required(VERSION 3.25)
project(diorama VERSION 1.1.0 DESCRIPTION "Headless batch renderer" LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# Most of a file's compile and lint time goes on its headers, so the release preset compiles files in
# groups. Names in unnamed namespaces must therefore differ within a layer.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)

option(DIORAMA_TESTS "Build the tests" ON)
option(DIORAMA_ASSERTS "Check the contracts that headers state" OFF)
option(DIORAMA_WERROR "Treat compiler warnings as errors" OFF)

# A fused multiply-add rounds once where a multiply and an add round twice, so contraction would
# make pixels depend on the CPU. The errno flag changes no value: it lets sqrt be one instruction.
add_compile_options(-ffp-contract=off -fno-math-errno)

include(cmake/dependencies.cmake)
include(cmake/layers.cmake)
include(cmake/kernels.cmake)

foreach(layer base image geometry model formats scene frame assets occlusion prepare
    backends/simd backends/software backends/trace backends/gl batch cli importers)
  add_subdirectory(src/${layer})
endforeach()

add_subdirectory(packaging)
add_subdirectory(yardsticks)

if(DIORAMA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
