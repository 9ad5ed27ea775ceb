include(GNUInstallDirs)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
set(data ${CMAKE_INSTALL_DATADIR}/diorama)

install(TARGETS diorama)
install(PROGRAMS ../scripts/render-slurm TYPE BIN RENAME diorama-render-slurm)
install(DIRECTORY ../scenes ../assets DESTINATION ${data})
install(FILES ../README.md ../CONTRIBUTING.md TYPE DOC)
install(DIRECTORY ../docs TYPE DOC)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME diorama)

# The program writes its own schema and the man page's list of flags, so they cannot fall behind.
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "\" \"" emulator)
if(emulator OR NOT CMAKE_CROSSCOMPILING)
  install(CODE "set(emulator \"${emulator}\")
    execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND \"${CMAKE_CURRENT_SOURCE_DIR}/make-documents\"
      \"${CMAKE_CURRENT_BINARY_DIR}\" \${emulator} \"$<TARGET_FILE:diorama>\")")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/scene.schema.json DESTINATION ${data})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/diorama.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

add_library(diorama_arc4random OBJECT arc4random.cpp)
target_link_options(diorama_arc4random INTERFACE LINKER:--wrap=arc4random_buf)
diorama_warnings(diorama_arc4random)
target_link_libraries(diorama PRIVATE diorama_arc4random)

configure_file(finish.cmake.in finish.cmake.in @ONLY)
file(GENERATE OUTPUT finish.cmake INPUT ${CMAKE_CURRENT_BINARY_DIR}/finish.cmake.in)
foreach(component program importers)
  if(component STREQUAL program OR TARGET diorama-import-assimp OR TARGET diorama-import-occt)
    install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/finish.cmake COMPONENT ${component})
  endif()
endforeach()

set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_SOURCE_DIR}/cpack_generator.cmake)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Diorama project")
set(CPACK_PACKAGE_DESCRIPTION "Draws 3D models and JSON scenes to images and videos with no display or GPU,
with the same pixels on every machine.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# OpenEXR is loaded on demand, where dpkg-shlibdeps does not see it.
get_target_property(exr_library OpenEXR::OpenEXRCore LOCATION)
execute_process(COMMAND dpkg-query --search ${exr_library} OUTPUT_VARIABLE exr_owner ERROR_QUIET)
string(REGEX REPLACE ":.*" "" CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS "${exr_owner}")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME diorama)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_RECOMMENDS "diorama-importers, libegl1, libegl-mesa0, libgl1-mesa-dri, ffmpeg")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SUGGESTS "bash-completion, slurm-client")

# The importers are a package of their own, since their libraries are many times the program's size.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_IMPORTERS_PACKAGE_DEPENDS "diorama (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_IMPORTERS_DESCRIPTION "Lets Diorama read FBX, COLLADA, STEP, IGES and other formats.")

# Both archives have one top folder, of the first name, so the second unpacks over the first.
set(release ${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_FILE_NAME diorama-${release})
set(CPACK_ARCHIVE_COMPONENT_INSTALL ON)
set(CPACK_ARCHIVE_PROGRAM_FILE_NAME diorama-${release})
set(CPACK_ARCHIVE_IMPORTERS_FILE_NAME diorama-importers-${release})
include(CPack)
