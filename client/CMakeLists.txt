find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

heminode_sources(client_sources
  cluster commands connection flags interface jobs output results spec tree_files)
add_library(heminode_client STATIC ${client_sources})
# The client does not link the core. It uses only header-only parts: status macros and UTF-8.
target_include_directories(heminode_client PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core)
target_link_libraries(heminode_client
  PUBLIC heminode_proto absl::hash absl::status absl::statusor absl::strings absl::str_format
    absl::time
  PRIVATE heminode_platform CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(heminode main.cc)
target_compile_definitions(heminode PRIVATE HEMINODE_VERSION="${PROJECT_VERSION}")
target_link_libraries(heminode PRIVATE heminode_client)
heminode_link_archives(heminode)
