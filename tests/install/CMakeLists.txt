# Another project that uses an installed Heminode, for ./dev check-install.
if(TARGET heminode_core)
  # In Heminode's own build this is only so that clang-tidy knows how to read the file.
  add_executable(consumer consumer.cc)
  target_link_libraries(consumer PRIVATE heminode_core)
  return()
endif()

cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)
find_package(Heminode 0.1 REQUIRED)

# No public header may need one that is not installed.
get_target_property(include_folder Heminode::trees INTERFACE_INCLUDE_DIRECTORIES)
file(GLOB_RECURSE headers ${include_folder}/heminode/*.h)
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
file(WRITE ${PROJECT_BINARY_DIR}/headers.cc ${headers})

add_executable(consumer consumer.cc ${PROJECT_BINARY_DIR}/headers.cc)
target_link_libraries(consumer PRIVATE Heminode::core)
