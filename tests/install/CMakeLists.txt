# Another project that uses an installed Heminode, for tests/compat and ./dev check-install.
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

add_library(headers OBJECT ${PROJECT_BINARY_DIR}/headers.cc)
target_link_libraries(headers PRIVATE Heminode::core)

# Each program is named after its folder, and is a test.
set(PROGRAMS ${PROJECT_SOURCE_DIR}/consumer.cc CACHE STRING "The source file of each program")
enable_testing()
foreach(source ${PROGRAMS})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  add_executable(consumer_${name} ${source})
  target_link_libraries(consumer_${name} PRIVATE Heminode::core)
  add_test(NAME ${name} COMMAND consumer_${name})
endforeach()
