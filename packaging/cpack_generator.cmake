# CPack reads this for each generator. Install scripts see none of its variables, and an archive of a component
# leaves out the files that a pre-build script adds.
set(ENV{DIORAMA_CPACK_GENERATOR} ${CPACK_GENERATOR})

string(COMPARE NOTEQUAL ${CPACK_GENERATOR} DEB CPACK_COMPONENT_INCLUDE_TOPLEVEL_DIRECTORY)
