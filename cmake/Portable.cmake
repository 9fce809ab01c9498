# Programs that run on any Linux with glibc 2.28 or later. They are compiled as usual, and then
# linked with Debian 12's static libraries against the older glibc in HEMINODE_SYSROOT. Highway has
# no static library there, so scripts/programs.sh puts its shared one beside them.
set(HEMINODE_SYSROOT "" CACHE PATH "A system root with glibc 2.28, for portable programs")
if(NOT HEMINODE_SYSROOT)
  return()
endif()

set(CMAKE_FIND_LIBRARY_SUFFIXES .a .so)
set(CMAKE_INSTALL_RPATH $ORIGIN/../libexec/heminode)
add_library(heminode_old_glibc OBJECT ${PROJECT_SOURCE_DIR}/deploy/portable/old_glibc.cc)

function(heminode_link_portably program)
  # Highway's library loads the system's libstdc++, which must not see the symbols of ours.
  target_link_options(${program} PRIVATE --sysroot=${HEMINODE_SYSROOT}
    -B${HEMINODE_SYSROOT}/usr/lib64 -L${HEMINODE_SYSROOT}/usr/lib64
    -static-libstdc++ LINKER:--exclude-libs,ALL LINKER:--gc-sections)
  target_link_libraries(${program} PRIVATE heminode_old_glibc pthread dl rt)
endfunction()
