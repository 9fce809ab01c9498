find_package(hwy CONFIG REQUIRED)

foreach(name speed accuracy default_step stimulus_step)
  add_executable(kernel_${name} ${name}.cc)
  target_include_directories(kernel_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(kernel_${name} PRIVATE heminode_core hwy::hwy)
  add_dependencies(benchmarks kernel_${name})
endforeach()
