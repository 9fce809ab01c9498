option(HEMINODE_STATIC_GRPC "Link gRPC, Protocol Buffers and Abseil statically, if they allow" ON)

# Links a program with the static gRPC, Protocol Buffers and Abseil, and with any other libraries
# that are named, because loading their fifty shared libraries takes as long as a small job.
# OpenSSL stays shared, so that it gets the system's security updates. Call it after naming each of
# our own libraries that the program needs. It does nothing unless every archive is there.
function(heminode_link_archives program)
  find_library(GRPC_ARCHIVE libgrpc.a)
  if(NOT HEMINODE_STATIC_GRPC OR HEMINODE_SANITIZE OR NOT GRPC_ARCHIVE)
    return()
  endif()
  get_filename_component(folder ${GRPC_ARCHIVE} DIRECTORY)
  set(archives "")
  foreach(name ${ARGN} grpc++ grpc gpr upb address_sorting re2 protobuf absl_base)
    if(NOT EXISTS ${folder}/lib${name}.a)
      return()
    endif()
    list(APPEND archives ${folder}/lib${name}.a)
  endforeach()
  file(GLOB abseil ${folder}/libabsl_*.a)
  list(JOIN archives "," archives)
  list(JOIN abseil "," abseil)
  # The shared libraries still follow on the command line, and are dropped as unneeded.
  target_link_options(${program} PRIVATE LINKER:--as-needed)
  target_link_libraries(${program} PRIVATE heminode_proto
    "$<LINK_GROUP:RESCAN,${archives},${abseil}>")
endfunction()
