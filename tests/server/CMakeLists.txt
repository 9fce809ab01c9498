heminode_test(queue_test FOLDERS queue store LIBRARIES heminode_queue heminode_planning)
heminode_test(server_test FOLDERS parameters planning process results access operations web
  LIBRARIES heminode_server)

# queue_test under ThreadSanitizer, for ./dev sanitize. The core shares nothing between threads, so
# it is linked as it is, which keeps this quick to build and to run.
heminode_sources(race_sources queue store races ../../server/queue ../../server/store
  ../../server/work)
add_executable(race_test ${race_sources})
set_target_properties(race_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(race_test PRIVATE -O0 -g1 -fsanitize=thread)
target_link_options(race_test PRIVATE -fsanitize=thread)
target_compile_definitions(race_test PRIVATE HEMINODE_TEST_DATA="tests/data")
target_link_libraries(race_test PRIVATE heminode_queue heminode_planning GTest::gmock GTest::gtest_main)
