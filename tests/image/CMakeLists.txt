diorama_tests(image diorama_image ${WEBP_LIBRARY} ${ZLIB_LIBRARY} OpenEXR::OpenEXR)
