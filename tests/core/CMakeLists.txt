find_package(hwy CONFIG REQUIRED)
find_package(Iconv REQUIRED)

heminode_test(trees_test FOLDERS tree ensemble formats numerics text
  LIBRARIES heminode_trees Iconv::Iconv)
heminode_test(simulation_test FOLDERS defaults model kernel run statistics stimulus
  LIBRARIES heminode_core hwy::hwy)
heminode_test(threshold_test FOLDERS threshold LIBRARIES heminode_core)
set_source_files_properties(threshold/plain_tree.cc PROPERTIES COMPILE_OPTIONS -O2
  SKIP_UNITY_BUILD_INCLUSION ON)
heminode_test(fit_test FOLDERS fit LIBRARIES heminode_core)

# These draw millions of spikes.
heminode_test(response_test FOLDERS response LIBRARIES heminode_core)
target_compile_options(response_test PRIVATE -O2)

heminode_test(survey_test FOLDERS survey LIBRARIES heminode_core)
target_compile_options(survey_test PRIVATE -O1)
