heminode_sources(worker_sources .)
add_executable(heminode-worker ${worker_sources})
target_link_libraries(heminode-worker PRIVATE heminode_client heminode_planning)
heminode_link_archives(heminode-worker)
