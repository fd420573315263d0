# The install rules. Installed files refer to each other by relative paths, so a prefix can move.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(metis_version 5.1.0)
set(templates "${CMAKE_CURRENT_LIST_DIR}")
set(generated "${PROJECT_BINARY_DIR}/generated")
set(libdir "${CMAKE_INSTALL_LIBDIR}")
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
get_filename_component(prefix_dir "${CMAKE_INSTALL_FULL_INCLUDEDIR}" DIRECTORY)
file(RELATIVE_PATH pkgconfig_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${prefix_dir}")

function(kmpart_install_link name target destination)
  file(MAKE_DIRECTORY "${generated}")
  file(CREATE_LINK "${target}" "${generated}/${name}" SYMBOLIC)
  install(FILES "${generated}/${name}" DESTINATION "${destination}")
endfunction()

# The CMake package and the pkg-config file of lib<name>.
function(kmpart_install_package name version compatibility)
  set(config "${generated}/${name}-config")
  configure_file("${templates}/${name}-config.cmake.in" "${config}.cmake" @ONLY)
  write_basic_package_version_file("${config}-version.cmake"
    VERSION ${version} COMPATIBILITY ${compatibility})
  install(FILES "${config}.cmake" "${config}-version.cmake" DESTINATION "${libdir}/cmake/${name}")
  configure_file("${templates}/library.pc.in" "${generated}/${name}.pc" @ONLY)
  install(FILES "${generated}/${name}.pc" DESTINATION "${libdir}/pkgconfig")
endfunction()

set(cflags "-I\${includedir}")
if(KMPART_METIS_NAMES)
  set(metis_subdir "")
  configure_file("${templates}/protect-metis.cmake.in" "${generated}/protect-metis.cmake" @ONLY)
  install(SCRIPT "${generated}/protect-metis.cmake")
  kmpart_install_link(libmetis.so ${soname} "${libdir}")
  kmpart_install_link(libmetis.a libkmpart.a "${libdir}")
  # Off the loader's path: METIS's own programs and ParMETIS import internals that kmpart lacks.
  kmpart_install_link(libmetis.so.5 ../${soname} "${libdir}/kmpart")
  kmpart_install_package(metis ${metis_version} SameMajorVersion)
else()
  # Only those who ask for kmpart see its metis.h.
  set(metis_subdir /kmpart)
  string(PREPEND cflags "-I\${includedir}/kmpart ")
endif()

install(FILES "${stage}/include/metis.h" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}${metis_subdir}")
install(DIRECTORY "${stage}/include/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}"
  PATTERN metis.h EXCLUDE)
install(PROGRAMS "${stage}/lib/${soname}" DESTINATION "${libdir}")
install(FILES "${stage}/lib/libkmpart.a" DESTINATION "${libdir}")
kmpart_install_link(libkmpart.so ${soname} "${libdir}")
install(FILES "${templates}/import.cmake" DESTINATION "${libdir}/cmake/kmpart")
kmpart_install_package(kmpart ${PROJECT_VERSION} SameMinorVersion)
if(KMPART_PROGRAM)
  install(PROGRAMS "${stage}/bin/kmpart" DESTINATION "${CMAKE_INSTALL_BINDIR}")
endif()
