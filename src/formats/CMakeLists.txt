diorama_layer(USES model)
target_link_libraries(diorama_formats PRIVATE ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
target_link_libraries(diorama_formats PRIVATE ${EXPAT_LIBRARY} ${MINIZIP_LIBRARY} ${ZLIB_LIBRARY} PkgConfig::isal)
# These hold header-only libraries that are slow to optimise and never on a hot path.
set_source_files_properties(gltf/gltf_conform.cpp gltf/gltf_json.cpp gltf/gltf_schema.cpp obj/mtl_parser.cpp PROPERTIES COMPILE_OPTIONS -O1)
