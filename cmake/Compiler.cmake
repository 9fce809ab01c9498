set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Most of a file's compile time goes to the headers of gRPC and Abseil, so files are compiled in groups.
option(CMAKE_UNITY_BUILD "Compile files in groups" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 18 CACHE STRING "Files in a group")

# Results must not depend on whether the compiler chose to fuse a multiply with an add.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wno-missing-field-initializers)
if(HEMINODE_WERROR)
  add_compile_options(-Werror)
endif()

# With no build type, the core asks for -O2. The rest waits on SQLite and the network, and compiles
# a third faster at -O1.
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O1)
  add_compile_definitions(NDEBUG)
endif()

if(HEMINODE_SANITIZE)
  add_compile_options(-fsanitize=${HEMINODE_SANITIZE} -fno-sanitize-recover=all -g1 -O0)
  add_link_options(-fsanitize=${HEMINODE_SANITIZE})
endif()

# Sets `variable` to the .cc files in and below the given folders of the current one.
function(heminode_sources variable)
  list(TRANSFORM ARGN APPEND "/*.cc" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()
