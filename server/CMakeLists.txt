find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)
set(spdlog spdlog::spdlog)
if(HEMINODE_SYSROOT)  # Debian has no static library of spdlog or fmt.
  add_library(heminode_spdlog INTERFACE)
  target_compile_definitions(heminode_spdlog INTERFACE SPDLOG_FMT_EXTERNAL FMT_HEADER_ONLY)
  set(spdlog heminode_spdlog)
endif()
find_package(SQLite3 REQUIRED)
if(NOT TARGET SQLite3::SQLite3)  # Older versions of CMake have only this name.
  add_library(SQLite3::SQLite3 ALIAS SQLite::SQLite3)
endif()
include(${PROJECT_SOURCE_DIR}/cmake/Httplib.cmake)
find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)

# The queue and the store know nothing of protobuf or gRPC.
heminode_sources(work_sources work)
heminode_sources(queue_sources queue store)
heminode_sources(planning_sources parameters planning tables kinds)
heminode_sources(worker_sources worker)
heminode_sources(web_sources web)
heminode_sources(server_sources .)
list(TRANSFORM server_sources REPLACE "/\\./" "/")
list(REMOVE_ITEM server_sources ${work_sources} ${queue_sources} ${planning_sources}
  ${worker_sources} ${web_sources} ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)

add_library(heminode_work STATIC ${work_sources})
target_include_directories(heminode_work PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(heminode_work PUBLIC
  heminode_core absl::synchronization absl::time OpenSSL::Crypto Threads::Threads)

add_library(heminode_queue STATIC ${queue_sources})
target_link_libraries(heminode_queue PUBLIC
  heminode_work heminode_platform absl::cleanup ${spdlog} SQLite3::SQLite3)

# heminode-worker makes a job's units just as the server does, and has no store.
add_library(heminode_planning STATIC ${planning_sources})
target_compile_definitions(heminode_planning PUBLIC HEMINODE_VERSION="${PROJECT_VERSION}")
target_link_libraries(heminode_planning PUBLIC heminode_work heminode_proto)

# The web page's server is part of heminode_server. It reads forms and writes CSV with the code of
# the command.
add_library(heminode_web OBJECT ${web_sources})
set_target_properties(heminode_web PROPERTIES UNITY_BUILD_BATCH_SIZE 8)
target_link_libraries(heminode_web PUBLIC
  heminode_queue heminode_planning heminode_client nlohmann_json::nlohmann_json OpenSSL::SSL)
heminode_use_httplib(heminode_web web/http/exchange.cc)
include(${PROJECT_SOURCE_DIR}/cmake/WebFiles.cmake)
heminode_embed_web_files(heminode_web)

add_library(heminode_server STATIC ${server_sources})
target_link_libraries(heminode_server PRIVATE heminode_web)
target_link_libraries(heminode_server PUBLIC heminode_queue heminode_planning ${GRPC_REFLECTION})

add_executable(heminode-server main.cc)
target_link_libraries(heminode-server PRIVATE
  heminode_server heminode_client heminode_queue heminode_core heminode_trees CLI11::CLI11)
heminode_link_archives(heminode-server grpc++_reflection)

add_subdirectory(worker)
