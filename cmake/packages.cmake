# CPack's packages: an archive of the whole prefix, and a .deb for each component.

set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "graph partitioning and ordering, a replacement for METIS 5")
set(CPACK_PACKAGE_VENDOR kmpart)
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT "The kmpart project")
endif()
set(CPACK_PACKAGE_FILE_NAME kmpart${width_suffix}-${PROJECT_VERSION}-${rust_target})
set(CPACK_VERBATIM_VARIABLES ON)

if(NOT CPACK_GENERATOR)
  set(CPACK_GENERATOR TGZ)
  # It works out which releases of the system's libraries a .deb needs.
  find_program(KMPART_DPKG_SHLIBDEPS dpkg-shlibdeps)
  mark_as_advanced(KMPART_DPKG_SHLIBDEPS)
  if(KMPART_DPKG_SHLIBDEPS AND NOT CMAKE_CROSSCOMPILING)
    list(APPEND CPACK_GENERATOR DEB)
  endif()
endif()

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)

set(CPACK_DEBIAN_KMPART_PACKAGE_NAME kmpart)
set(CPACK_DEBIAN_KMPART_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_KMPART_DESCRIPTION
  "The libraries, headers and program. They can be installed beside METIS.")

set(CPACK_DEBIAN_METIS_PACKAGE_NAME kmpart-metis-dev)
set(CPACK_DEBIAN_METIS_PACKAGE_DEPENDS "kmpart (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_METIS_PACKAGE_CONFLICTS libmetis-dev)
set(CPACK_DEBIAN_METIS_PACKAGE_PROVIDES libmetis-dev)
set(CPACK_DEBIAN_METIS_DESCRIPTION
  "METIS's header and library names, so that every build that asks for METIS gets kmpart.")

include(CPack)
# CPack's source package would hold cargo's build directories and no crates: see source-archive.cmake.
file(REMOVE "${CPACK_SOURCE_OUTPUT_CONFIG_FILE}")
