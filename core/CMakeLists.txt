find_package(hwy CONFIG REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(ZLIB REQUIRED)

# Trees, ensembles and file formats stand alone, so that fuzzers can build just them.
heminode_sources(tree_sources heminode/tree heminode/ensemble heminode/formats heminode/numerics)
heminode_sources(core_sources heminode)
list(REMOVE_ITEM core_sources ${tree_sources})

add_library(heminode_trees STATIC ${tree_sources})
target_include_directories(heminode_trees PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_compile_features(heminode_trees PUBLIC cxx_std_20)
target_link_libraries(heminode_trees PUBLIC
  absl::status absl::statusor absl::strings absl::str_format absl::flat_hash_map absl::flat_hash_set)
# By its path, so that a program that uses the installed library need not look for zlib.
target_include_directories(heminode_trees SYSTEM PRIVATE ${ZLIB_INCLUDE_DIRS})
target_link_libraries(heminode_trees PRIVATE ${ZLIB_LIBRARIES})

add_library(heminode_core STATIC ${core_sources})
target_link_libraries(heminode_core PUBLIC heminode_trees PRIVATE hwy::hwy ${OPENSSL_CRYPTO_LIBRARY})
target_include_directories(heminode_core SYSTEM PRIVATE ${OPENSSL_INCLUDE_DIR})

# The kernel needs vectors of a known width, and CPUs too old for SSE4 can use the portable code.
set_source_files_properties(heminode/kernel/lanes.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

set(optimisation -O2)
if(HEMINODE_SANITIZE)
  set(optimisation -Og)
endif()
foreach(target heminode_trees heminode_core)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:${optimisation}>)
endforeach()
