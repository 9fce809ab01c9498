# What `cmake --install` puts in place, as the components client, server and core. CPack makes a
# .deb of each of the first two.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS heminode COMPONENT client)
install(FILES deploy/completion.bash RENAME heminode
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT client)
set(CPACK_COMPONENTS_ALL client)

if(NOT HEMINODE_CLIENT_ONLY)
  list(APPEND CPACK_COMPONENTS_ALL server)
  install(TARGETS heminode-server heminode-worker COMPONENT server)
  install(FILES deploy/heminode.service DESTINATION lib/systemd/system COMPONENT server)

  # Every header listed here is public, and later releases must keep it.
  set(public_headers
    ensemble/classes.h ensemble/ensemble.h formats/tree_file.h
    model/circuit.h model/membrane.h model/parameters.h model/stimulus.h model/waveform.h
    run/simulate.h run/unit.h
    statistics/firing.h statistics/summary.h threshold/threshold.h tree/tree.h)
  foreach(header ${public_headers})
    get_filename_component(folder ${header} DIRECTORY)
    install(FILES core/heminode/${header} DESTINATION include/heminode/${folder} COMPONENT core)
  endforeach()

  set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Heminode)
  set_target_properties(heminode_core PROPERTIES EXPORT_NAME core)
  set_target_properties(heminode_trees PROPERTIES EXPORT_NAME trees)
  install(TARGETS heminode_core heminode_trees EXPORT HeminodeTargets COMPONENT core)
  install(EXPORT HeminodeTargets NAMESPACE Heminode:: DESTINATION ${config_folder} COMPONENT core)
  write_basic_package_version_file(HeminodeConfigVersion.cmake COMPATIBILITY SameMajorVersion)
  install(FILES cmake/HeminodeConfig.cmake ${PROJECT_BINARY_DIR}/HeminodeConfigVersion.cmake
    DESTINATION ${config_folder} COMPONENT core)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT Heminode)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_CLIENT_PACKAGE_NAME heminode)
set(CPACK_DEBIAN_CLIENT_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_CLIENT_PACKAGE_SUGGESTS "heminode-server, bash-completion")
set(CPACK_DEBIAN_CLIENT_DESCRIPTION
  "The heminode command. It uses a lab's server, or a private one from heminode-server.")

set(CPACK_DEBIAN_SERVER_PACKAGE_NAME heminode-server)
set(CPACK_DEBIAN_SERVER_PACKAGE_DEPENDS "ca-certificates, passwd")
set(CPACK_DEBIAN_SERVER_PACKAGE_RECOMMENDS heminode)
set(CPACK_DEBIAN_SERVER_DESCRIPTION
  "The simulation server, with a systemd unit that is off until it is enabled.")
set(CPACK_DEBIAN_SERVER_PACKAGE_CONTROL_EXTRA
  ${PROJECT_SOURCE_DIR}/deploy/debian/postinst ${PROJECT_SOURCE_DIR}/deploy/debian/prerm)

include(CPack)
