diorama_layer(image diorama_base)
target_link_libraries(diorama_image PRIVATE PkgConfig::isal)
target_link_libraries(diorama_image PRIVATE ${WEBP_LIBRARY} ${ZLIB_LIBRARY})
