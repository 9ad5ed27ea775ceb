diorama_layer(USES base)
target_link_libraries(diorama_image PRIVATE PkgConfig::isal)
target_link_libraries(diorama_image PRIVATE ${WEBP_LIBRARY} ${ZLIB_LIBRARY})
# These hold header-only libraries, whose macros must not reach other files.
set_source_files_properties(decode_exr.cpp decode_stb.cpp encode.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
