include(GNUInstallDirs)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
set(data ${CMAKE_INSTALL_DATADIR}/diorama)

install(TARGETS diorama)
install(PROGRAMS ../scripts/render-slurm TYPE BIN RENAME diorama-render-slurm)
install(DIRECTORY ../scenes ../assets DESTINATION ${data})
install(FILES ../README.md TYPE DOC OPTIONAL)
install(DIRECTORY ../docs TYPE DOC)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME diorama)

# The program writes its own schema and the man page's list of flags, so they cannot fall behind.
if(NOT CMAKE_CROSSCOMPILING)
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    \"${CMAKE_CURRENT_SOURCE_DIR}/make-documents\" \"$<TARGET_FILE:diorama>\" \"${CMAKE_CURRENT_BINARY_DIR}\")")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/scene.schema.json DESTINATION ${data})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/diorama.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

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
include(CPack)
