# Headers alone: each backend compiles them with its kernels, once for each instruction set.
add_custom_target(diorama_simd_includes ALL)
diorama_check_includes(diorama_simd_includes frame)
add_library(diorama_simd INTERFACE)
target_link_libraries(diorama_simd INTERFACE diorama_frame)
add_dependencies(diorama_simd diorama_simd_includes)
