# Kernels are compiled once for each instruction set. Highway enables the instructions by
# pragma, for the kernels alone: a -m flag would let them leak into inline functions that all share.
# SVE is left out because its vectors cannot be members of a struct.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(highway_targets AVX3 AVX2 SSE4 SCALAR)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(highway_targets NEON SCALAR)
else()
  set(highway_targets SCALAR)
endif()
list(GET highway_targets 0 linted_target)

# Makes a layer as diorama_layer does, with the sources in kernels/ compiled for each instruction set.
function(diorama_kernel_layer)
  get_filename_component(name ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} kernels/*.cpp)
  diorama_layer(${ARGN} EXCLUDE ${sources})
  foreach(target ${highway_targets})
    set(kernels diorama_${name}_kernels_${target})
    add_library(${kernels} OBJECT ${sources})
    target_link_libraries(${kernels} PRIVATE diorama_base)
    # Highway's assertions would need its library, which is not linked: see base/dispatch.cpp.
    target_compile_definitions(${kernels} PRIVATE HWY_DISABLE_PCLMUL_AES HWY_DISABLE_F16C HWY_IS_DEBUG_BUILD=0)
    diorama_warnings(${kernels})
    if(target STREQUAL SCALAR)
      target_compile_definitions(${kernels} PRIVATE HWY_COMPILE_ONLY_SCALAR)
    else()
      target_compile_definitions(${kernels} PRIVATE HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=HWY_${target})
    endif()
    if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
      # These checks pin every inlined temporary to the stack, and a kernel then takes ten minutes to compile.
      target_compile_options(${kernels} PRIVATE -fno-sanitize-address-use-after-scope
        -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
    endif()
    if(target STREQUAL AVX2 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER 12)
      # GCC would copy structs of vectors in halves, and the loads that follow would wait for both.
      target_compile_options(${kernels} PRIVATE -mmove-max=256 -mstore-max=256)
    endif()
    if(target STREQUAL NEON)
      # Highway's pragma adds +crypto, which GCC's implicit constructors miss. No such instruction is used.
      target_compile_options(${kernels} PRIVATE -march=armv8-a+crypto)
      # NEON vectors have an empty constructor, before which GCC would drop the zeros of `= {}` as dead stores.
      target_compile_options(${kernels} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-flifetime-dse=1>)
    endif()
    if(NOT target STREQUAL linted_target)
      set_target_properties(${kernels} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
    target_sources(diorama_${name} PRIVATE $<TARGET_OBJECTS:${kernels}>)
  endforeach()
endfunction()
