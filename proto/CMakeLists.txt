# Only Protobuf's own CMake package, which Debian lacks, names the parts of Abseil that it needs.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf REQUIRED)
endif()
# Debian's CMake package of gRPC insists on plugins for every language, and pkg-config takes a
# minute to follow gRPC's dependencies.
find_path(GRPC_INCLUDE_DIR grpcpp/grpcpp.h REQUIRED)
foreach(name grpc++ grpc gpr)
  find_library(${name}_LIBRARY ${name} REQUIRED)
  list(APPEND grpc_libraries ${${name}_LIBRARY})
endforeach()
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} heminode/v1/*.proto)
set(generated "")
foreach(proto ${protos})
  string(REGEX REPLACE "\\.proto$" "" stem ${CMAKE_CURRENT_BINARY_DIR}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(plugin "")
  file(STRINGS ${proto} services REGEX "^service ")
  if(services)
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    set(plugin --grpc_out=${CMAKE_CURRENT_BINARY_DIR} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN})
  endif()
  add_custom_command(OUTPUT ${outputs} DEPENDS ${proto}
    COMMAND protobuf::protoc -I. --cpp_out=${CMAKE_CURRENT_BINARY_DIR} ${plugin} ${proto}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  list(APPEND generated ${outputs})
endforeach()

add_library(heminode_proto STATIC ${generated})
# The generated files reuse each other's local names.
set_target_properties(heminode_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(heminode_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR} ${GRPC_INCLUDE_DIR})
target_link_libraries(heminode_proto PUBLIC
  protobuf::libprotobuf ${grpc_libraries} absl::cord absl::statusor absl::synchronization)
