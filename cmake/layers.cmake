# Gives a target the project's warnings.
function(diorama_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${DIORAMA_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports an impossible overlap in every "literal" + std::string (its bug 105329).
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()

# Makes the build of `target` fail if a file in the current folder includes a layer that is not below it.
# `uses` are the folders of src/ that it depends on directly.
function(diorama_check_includes target uses)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
  set(allowed ${folder})
  foreach(used ${uses})
    get_property(below GLOBAL PROPERTY diorama_allowed_${used})
    list(APPEND allowed ${below})
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  set_property(GLOBAL PROPERTY diorama_allowed_${folder} ${allowed})

  file(GLOB_RECURSE files CONFIGURE_DEPENDS *.cpp *.h)
  set(script ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
  add_custom_command(OUTPUT includes.checked DEPENDS ${files} ${script} VERBATIM
    COMMENT "Checking the includes of src/${folder}"
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR} "-DALLOWED=${allowed}" -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch includes.checked)
  target_sources(${target} PRIVATE includes.checked)
endfunction()

# Makes the library diorama_<folder's name> from the current folder and those in it, less EXCLUDE.
# USES names the folders of src/ that it builds on.
function(diorama_layer)
  cmake_parse_arguments(layer "" "" "USES;EXCLUDE" ${ARGN})
  get_filename_component(name ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(REMOVE_ITEM sources ${layer_EXCLUDE})
  add_library(diorama_${name} STATIC ${sources})
  list(TRANSFORM layer_USES REPLACE "^(.*/)?(.+)$" "diorama_\\2" OUTPUT_VARIABLE libraries)
  target_link_libraries(diorama_${name} PUBLIC ${libraries})
  diorama_warnings(diorama_${name})
  diorama_check_includes(diorama_${name} "${layer_USES}")
  set_property(GLOBAL APPEND PROPERTY diorama_archives $<TARGET_FILE:diorama_${name}>)
endfunction()
