diorama_layer()
target_link_libraries(diorama_base PUBLIC fmt::fmt TBB::tbb)
target_include_directories(diorama_base PUBLIC ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
set_source_files_properties(contract.cpp PROPERTIES COMPILE_DEFINITIONS DIORAMA_ASSERTS=$<BOOL:${DIORAMA_ASSERTS}>)
