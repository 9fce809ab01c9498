# Lets `source`, the one file of `target` that includes httplib.h, use cpp-httplib. Debian's is a
# compiled library, whose options only pkg-config knows. Elsewhere it is a single header, which is
# used without its TLS and compression.
function(heminode_use_httplib target source)
  find_path(HTTPLIB_INCLUDE_DIR httplib.h REQUIRED)
  target_include_directories(${target} SYSTEM PRIVATE ${HTTPLIB_INCLUDE_DIR})
  file(STRINGS ${HTTPLIB_INCLUDE_DIR}/httplib.h definitions REGEX "^inline Server::Server\\(")
  if(definitions)
    set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  else()
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(HTTPLIB REQUIRED cpp-httplib)
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${HTTPLIB_CFLAGS}")
    target_link_libraries(${target} PRIVATE ${HTTPLIB_LINK_LIBRARIES})
  endif()
endfunction()
