# Gives a target the project's warnings.
function(diorama_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${DIORAMA_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports an impossible overlap in every "literal" + std::string (its bug 105329).
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()

# Makes the library diorama_<name> from the current folder. The other arguments are what it may use.
function(diorama_layer name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(diorama_${name} STATIC ${sources})
  target_link_libraries(diorama_${name} PUBLIC ${ARGN})
  diorama_warnings(diorama_${name})
endfunction()
