# The programs that hold the heavy importers. Each is built if its library is installed, and Diorama finds it
# beside itself. They link none of the layers.
function(diorama_importer name include_folder)
  set(target diorama-import-${name})
  add_executable(${target} ${name}_importer.cpp)
  target_link_libraries(${target} PRIVATE diorama_importer_main ${ARGN})
  target_include_directories(${target} SYSTEM PRIVATE ${include_folder})
  # They spend their time in the libraries.
  target_compile_options(${target} PRIVATE -O1)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} UNITY_BUILD OFF)
  diorama_warnings(${target})
  add_dependencies(diorama ${target})
  install(TARGETS ${target} DESTINATION libexec/diorama COMPONENT importers)
endfunction()

option(DIORAMA_IMPORTERS "Build the importers whose libraries are installed" ON)
if(NOT DIORAMA_IMPORTERS)
  return()
endif()

add_library(diorama_importer_main STATIC importer.cpp)
target_include_directories(diorama_importer_main PUBLIC ${PROJECT_SOURCE_DIR}/src)
diorama_warnings(diorama_importer_main)
diorama_check_includes(diorama_importer_main formats)

find_path(ASSIMP_INCLUDE_DIR assimp/Importer.hpp)
find_library(ASSIMP_LIBRARY assimp)
if(ASSIMP_INCLUDE_DIR AND ASSIMP_LIBRARY)
  diorama_importer(assimp ${ASSIMP_INCLUDE_DIR} ${ASSIMP_LIBRARY})
endif()

# Its own CMake package asks for every module, the graphical ones too. Release 7.8 renamed some libraries.
find_path(OCCT_INCLUDE_DIR STEPCAFControl_Reader.hxx PATH_SUFFIXES opencascade)
find_library(OCCT_TKernel_LIBRARY TKernel)
if(OCCT_INCLUDE_DIR AND OCCT_TKernel_LIBRARY)
  foreach(name TKDESTEP TKDEIGES TKXDESTEP TKXDEIGES TKSTEP TKIGES TKXSBase TKXCAF TKLCAF TKCDF TKMesh TKTopAlgo
      TKGeomBase TKBRep TKG3d TKG2d TKMath TKernel)
    find_library(OCCT_${name}_LIBRARY ${name})
    if(OCCT_${name}_LIBRARY)
      list(APPEND occt_libraries ${OCCT_${name}_LIBRARY})
    endif()
  endforeach()
  diorama_importer(occt ${OCCT_INCLUDE_DIR} ${occt_libraries})
endif()
