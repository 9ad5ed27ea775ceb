diorama_layer(base fmt::fmt TBB::tbb)
target_include_directories(diorama_base PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
