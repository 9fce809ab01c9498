option(HEMINODE_STATIC_GRPC "Link gRPC, Protocol Buffers and Abseil statically, if they allow" ON)

# Links a program with the static gRPC, Protocol Buffers and Abseil, and with any other libraries
# that are named, because loading their fifty shared libraries takes as long as a small job.
# Except in the portable programs, OpenSSL stays shared, so that it gets the system's security
# updates. Call it after naming each of our own libraries that the program needs. It does nothing
# unless every archive is there.
function(heminode_link_archives program)
  if(NOT HEMINODE_STATIC_GRPC OR HEMINODE_SANITIZE)
    return()
  endif()
  get_filename_component(folder ${grpc_LIBRARY} DIRECTORY)
  set(names ${ARGN} grpc++ grpc gpr upb address_sorting re2 protobuf absl_base)
  set(shared cares ssl crypto z)
  if(HEMINODE_SYSROOT)
    heminode_link_portably(${program})
    list(APPEND names ${shared})
    set(shared "")
  endif()
  set(archives "")
  foreach(name ${names})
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
    "$<LINK_GROUP:RESCAN,${archives},${abseil}>" ${shared})
endfunction()
