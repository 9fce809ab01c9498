add_library(heminode_platform STATIC linux.cc)
target_include_directories(heminode_platform PUBLIC ${PROJECT_SOURCE_DIR})
# Before glibc 2.34, timers are in a library of their own.
target_link_libraries(heminode_platform PUBLIC rt PRIVATE absl::strings)
