# Programs that only scripts/bench builds.
add_executable(plain_gl EXCLUDE_FROM_ALL plain_gl.cpp)
target_link_libraries(plain_gl PRIVATE diorama_formats diorama_glad)
diorama_warnings(plain_gl)

find_library(embree NAMES embree3)
if(embree)
  add_executable(embree_rays EXCLUDE_FROM_ALL embree_rays.cpp)
  target_link_libraries(embree_rays PRIVATE diorama_prepare diorama_trace ${embree})
  diorama_warnings(embree_rays)
endif()
