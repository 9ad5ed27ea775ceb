# Programs that only scripts/bench builds, as they need its packages.
find_library(embree NAMES embree3)
if(embree)
  add_executable(embree_rays EXCLUDE_FROM_ALL embree_rays.cpp)
  target_link_libraries(embree_rays PRIVATE diorama_prepare diorama_trace ${embree})
  diorama_warnings(embree_rays)
endif()
