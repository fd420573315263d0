# libkmpart_mpi, under its own names and under ParMETIS's.

find_package(MPI REQUIRED COMPONENTS C)

set(parmetis_version 4.0.3)
# As mpi/build.rs names it.
set(mpi_soname libkmpart_mpi${width_suffix}.so.0)
if(KMPART_SHARED)
  set(default_mpi_library ${mpi_soname})
else()
  set(default_mpi_library libkmpart_mpi.a)
endif()

kmpart_cargo_library(kmpart_mpi SONAME ${mpi_soname} PACKAGE kmpart-mpi FEATURES ${features}
  ENVIRONMENT "MPICC=${MPI_C_COMPILER}")
# It repeats all of libkmpart.a. With weak symbols, a program can link both in either order.
add_custom_command(OUTPUT "${stage}/lib/${mpi_soname}" APPEND
  COMMAND "${CMAKE_OBJCOPY}" --wildcard --weaken-symbol=METIS_* --weaken-symbol=metis_*
    --weaken-symbol=libmetis_* --weaken-symbol=kmp_* "${stage}/lib/libkmpart_mpi.a")
foreach(header kmpart_mpi.h parmetis.h)
  configure_file(include/${header} "${stage}/include/${header}" COPYONLY)
endforeach()

function(kmpart_import_staged_mpi target file)
  if(NOT TARGET ${target})
    kmpart_import_staged(${target} ${file} "${stage}/include;${MPI_C_INCLUDE_DIRS}"
      kmpart_mpi_libraries)
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${MPI_C_LIBRARIES})
  endif()
endfunction()

kmpart_import_staged_mpi(kmpart::mpi ${default_mpi_library})
kmpart_import_staged_mpi(kmpart::mpi_static libkmpart_mpi.a)
if(KMPART_METIS_NAMES)
  kmpart_import_staged_mpi(ParMETIS::ParMETIS ${default_mpi_library})
endif()

if(NOT KMPART_INSTALL)
  return()
endif()

if(KMPART_METIS_NAMES)
  kmpart_begin_component(parmetis)
  configure_file("${templates}/protect-parmetis.cmake.in" "${generated}/protect-parmetis.cmake" @ONLY)
  install(SCRIPT "${generated}/protect-parmetis.cmake")
  install(FILES include/parmetis.h DESTINATION "${includedir}")
  kmpart_install_link(libparmetis.a libkmpart_mpi.a "${libdir}")
  if(KMPART_SHARED)
    kmpart_install_link(libparmetis.so ${mpi_soname} "${libdir}")
  endif()
  set(cflags "-I\${includedir}")
  kmpart_install_package(parmetis ${parmetis_version} SameMajorVersion)
endif()

kmpart_begin_component(mpi)
kmpart_install_library(kmpart_mpi ${mpi_soname})
install(FILES include/kmpart_mpi.h DESTINATION "${includedir}")
# Those who ask for kmpart by name get this parmetis.h, even beside a real ParMETIS.
install(FILES include/parmetis.h DESTINATION "${includedir}/kmpart")
set(cflags "-I\${includedir}/kmpart -I\${includedir}")
kmpart_install_package(kmpart_mpi ${PROJECT_VERSION} SameMinorVersion)

set(CPACK_DEBIAN_MPI_PACKAGE_NAME kmpart-mpi)
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "kmpart (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_MPI_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MPI_DESCRIPTION "The library for MPI. It can be installed beside ParMETIS.")

set(CPACK_DEBIAN_PARMETIS_PACKAGE_NAME kmpart-parmetis-dev)
set(CPACK_DEBIAN_PARMETIS_PACKAGE_DEPENDS
  "kmpart-mpi (= ${PROJECT_VERSION}), kmpart-metis-dev (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_PARMETIS_PACKAGE_CONFLICTS libparmetis-dev)
set(CPACK_DEBIAN_PARMETIS_PACKAGE_PROVIDES libparmetis-dev)
set(CPACK_DEBIAN_PARMETIS_DESCRIPTION
  "ParMETIS's header and library names, so that every build that asks for ParMETIS gets kmpart.")
