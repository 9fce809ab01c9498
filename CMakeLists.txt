cmake_minimum_required(VERSION 3.25)
project(Heminode VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Firing statistics of random trees of excitable nodes")

option(HEMINODE_CLIENT_ONLY "Build only the heminode command" OFF)
option(HEMINODE_TESTS "Define the tests and benchmarks" OFF)
option(HEMINODE_WERROR "Treat warnings as errors" OFF)
set(HEMINODE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

include(cmake/Compiler.cmake)
include(cmake/Portable.cmake)
include(cmake/Archives.cmake)

find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)

add_subdirectory(platform)
add_subdirectory(proto)
add_subdirectory(client)
if(NOT HEMINODE_CLIENT_ONLY)
  add_subdirectory(core)
  add_subdirectory(server)
endif()
include(cmake/Install.cmake)
if(HEMINODE_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
