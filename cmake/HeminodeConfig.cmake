# find_package(Heminode) defines the target Heminode::core.
include(CMakeFindDependencyMacro)
find_dependency(absl CONFIG)
find_dependency(hwy CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/HeminodeTargets.cmake)
