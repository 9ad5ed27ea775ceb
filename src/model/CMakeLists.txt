diorama_layer(model diorama_image)
target_link_libraries(diorama_model PRIVATE ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
# These hold header-only libraries that are slow to optimise and never on a hot path.
set_source_files_properties(gltf_json.cpp mtl_parser.cpp PROPERTIES COMPILE_OPTIONS -O1)
