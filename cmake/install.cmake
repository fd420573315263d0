# The install rules. Installed files refer to each other by relative paths, so a prefix can move.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(metis_version 5.1.0)
set(metis_programs gpmetis ndmetis mpmetis m2gmetis graphchk cmpfillin)
set(templates "${CMAKE_CURRENT_LIST_DIR}")
set(generated "${PROJECT_BINARY_DIR}/generated")
set(libdir "${CMAKE_INSTALL_LIBDIR}")
set(includedir "${CMAKE_INSTALL_INCLUDEDIR}")
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
get_filename_component(prefix_dir "${CMAKE_INSTALL_FULL_INCLUDEDIR}" DIRECTORY)
file(RELATIVE_PATH pkgconfig_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${prefix_dir}")

# Each component becomes a .deb. Inside another project, all files belong to its default component.
macro(kmpart_begin_component name)
  if(is_top_level)
    set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME ${name})
  endif()
endmacro()

function(kmpart_install_link name target destination)
  file(MAKE_DIRECTORY "${generated}")
  file(CREATE_LINK "${target}" "${generated}/${name}" SYMBOLIC)
  install(FILES "${generated}/${name}" DESTINATION "${destination}")
endfunction()

# What kmpart_cargo_library staged in lib/.
function(kmpart_install_library name soname)
  install(FILES "${stage}/lib/lib${name}.a" DESTINATION "${libdir}")
  if(KMPART_SHARED)
    install(PROGRAMS "${stage}/lib/${soname}" DESTINATION "${libdir}")
    kmpart_install_link(lib${name}.so ${soname} "${libdir}")
  endif()
endfunction()

# The pkg-config file of lib<name>, with the caller's `cflags`.
function(kmpart_install_pkgconfig name version)
  set(system_libs "-lpthread -ldl -lm")
  set(libs -l${name})
  if(NOT KMPART_SHARED)
    string(APPEND libs " ${system_libs}")
  endif()
  configure_file("${templates}/library.pc.in" "${generated}/${name}.pc" @ONLY)
  install(FILES "${generated}/${name}.pc" DESTINATION "${libdir}/pkgconfig")
endfunction()

# The CMake package and the pkg-config file of lib<name>.
function(kmpart_install_package name version compatibility)
  set(config "${generated}/${name}-config")
  configure_file("${templates}/${name}-config.cmake.in" "${config}.cmake" @ONLY)
  write_basic_package_version_file("${config}-version.cmake"
    VERSION ${version} COMPATIBILITY ${compatibility})
  install(FILES "${config}.cmake" "${config}-version.cmake" DESTINATION "${libdir}/cmake/${name}")
  kmpart_install_pkgconfig(${name} ${version})
endfunction()

# The files that a real METIS has too. They come first, so that a refusal leaves nothing behind.
if(KMPART_METIS_NAMES)
  kmpart_begin_component(metis)
  configure_file("${templates}/protect-metis.cmake.in" "${generated}/protect-metis.cmake" @ONLY)
  install(SCRIPT "${generated}/protect-metis.cmake")
  install(FILES "${stage}/include/metis.h" DESTINATION "${includedir}")
  kmpart_install_link(libmetis.a libkmpart.a "${libdir}")
  if(KMPART_SHARED)
    kmpart_install_link(libmetis.so ${soname} "${libdir}")
  endif()
  set(cflags "-I\${includedir}")
  kmpart_install_package(metis ${metis_version} SameMajorVersion)
endif()

kmpart_begin_component(kmpart)
kmpart_install_library(kmpart ${soname})
if(KMPART_METIS_NAMES AND KMPART_SHARED)
  # Off the loader's path: METIS's own programs and ParMETIS import internals that kmpart lacks.
  kmpart_install_link(libmetis.so.5 ../${soname} "${libdir}/kmpart")
endif()

if(KMPART_LIB64)
  kmpart_install_library(kmpart64 ${soname64})
  install(DIRECTORY "${stage}/include/kmpart64" DESTINATION "${includedir}")
  set(cflags "-I\${includedir}/kmpart64")
  kmpart_install_pkgconfig(kmpart64 ${PROJECT_VERSION})
endif()

install(FILES "${stage}/include/kmpart.h" "${stage}/include/kmpart.f90" DESTINATION "${includedir}")
# Those who ask for kmpart by name get this metis.h, even beside a real METIS.
install(FILES "${stage}/include/metis.h" DESTINATION "${includedir}/kmpart")
set(cflags "-I\${includedir}/kmpart -I\${includedir}")
install(FILES "${templates}/import.cmake" DESTINATION "${libdir}/cmake/kmpart")
kmpart_install_package(kmpart ${PROJECT_VERSION} SameMinorVersion)
set(modulefile_dir "${CMAKE_INSTALL_DATAROOTDIR}/modulefiles/kmpart")
foreach(kind BINDIR INCLUDEDIR LIBDIR)
  file(RELATIVE_PATH module_to_${kind}
    "${CMAKE_INSTALL_FULL_DATAROOTDIR}/modulefiles/kmpart" "${CMAKE_INSTALL_FULL_${kind}}")
endforeach()
foreach(option IDX64 REAL64 METIS_NAMES MPI)
  # Tcl knows fewer of the ways to say yes than CMake does.
  set(module_has_${option} 0)
  if(KMPART_${option})
    set(module_has_${option} 1)
  endif()
endforeach()
configure_file("${templates}/modulefile.in" "${generated}/modulefile" @ONLY)
install(FILES "${generated}/modulefile" DESTINATION "${modulefile_dir}"
  RENAME ${PROJECT_VERSION}${width_suffix})
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/kmpart")

if(KMPART_PROGRAM)
  install(PROGRAMS "${program}" DESTINATION "${CMAKE_INSTALL_BINDIR}")
  if(man_dir)
    install(DIRECTORY "${man_dir}" DESTINATION "${CMAKE_INSTALL_MANDIR}")
  endif()
  # In a folder of their own, so that they replace METIS's programs only for those who ask.
  file(RELATIVE_PATH links_to_program
    "${CMAKE_INSTALL_FULL_LIBEXECDIR}/kmpart" "${CMAKE_INSTALL_FULL_BINDIR}/kmpart")
  foreach(name IN LISTS metis_programs)
    kmpart_install_link(${name} "${links_to_program}" "${CMAKE_INSTALL_LIBEXECDIR}/kmpart")
  endforeach()
endif()
