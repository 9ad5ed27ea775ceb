diorama_kernel_layer(USES base)
target_link_libraries(diorama_image PRIVATE PkgConfig::isal)
target_link_libraries(diorama_image PRIVATE ${TIFF_LIBRARIES} ${WEBP_LIBRARY} ${DEFLATE_LIBRARY} ${ZLIB_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(diorama_image SYSTEM PRIVATE
  $<TARGET_PROPERTY:OpenEXR::OpenEXRCore,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(diorama_image PRIVATE DIORAMA_EXR_SONAME="$<TARGET_SONAME_FILE_NAME:OpenEXR::OpenEXRCore>")
# These hold header-only libraries, whose macros must not reach other files.
set_source_files_properties(decode_jpeg.cpp decode_stb.cpp encode.cpp encode_exr.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# GCC would clear each JPEG block with `rep stos`, which takes longer than decoding it.
set_source_files_properties(decode_jpeg.cpp PROPERTIES COMPILE_OPTIONS -fno-builtin-memset)
