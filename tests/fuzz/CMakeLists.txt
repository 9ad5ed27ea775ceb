option(DIORAMA_FUZZ "Link the libFuzzer program; scripts/fuzz sets this and the flags it needs" OFF)

# Always compiled, so that the targets keep up with the code and are linted.
add_library(diorama_fuzz_targets OBJECT targets.cpp)
target_link_libraries(diorama_fuzz_targets PUBLIC diorama_formats diorama_scene)
target_include_directories(diorama_fuzz_targets PRIVATE ..)
diorama_warnings(diorama_fuzz_targets)

if(DIORAMA_FUZZ)
  add_executable(diorama_fuzz)
  target_link_libraries(diorama_fuzz PRIVATE diorama_fuzz_targets)
  target_link_options(diorama_fuzz PRIVATE -fsanitize=fuzzer)
endif()
