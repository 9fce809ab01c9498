find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED cpp-httplib)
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
  heminode_work absl::cleanup spdlog::spdlog SQLite::SQLite3)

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
set_source_files_properties(web/http/exchange.cc PROPERTIES COMPILE_OPTIONS "${HTTPLIB_CFLAGS}")
include(${PROJECT_SOURCE_DIR}/cmake/WebFiles.cmake)
heminode_embed_web_files(heminode_web)

add_library(heminode_server STATIC ${server_sources})
target_link_libraries(heminode_server PRIVATE heminode_web ${HTTPLIB_LINK_LIBRARIES})
target_link_libraries(heminode_server PUBLIC heminode_queue heminode_planning ${GRPC_REFLECTION})

add_executable(heminode-server main.cc)
target_link_libraries(heminode-server PRIVATE
  heminode_server heminode_client heminode_queue heminode_core heminode_trees CLI11::CLI11)
heminode_link_archives(heminode-server grpc++_reflection)

add_subdirectory(worker)
