diorama_tests(trace diorama_trace)
# These tests run kernels themselves, one lane at a time and many times over.
target_compile_definitions(trace_tests PRIVATE HWY_COMPILE_ONLY_SCALAR HWY_IS_DEBUG_BUILD=0)
set_source_files_properties(sampling_test.cpp traversal_test.cpp PROPERTIES COMPILE_OPTIONS -O1)
