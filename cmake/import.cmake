# The imported targets of kmpart, shared by its build tree and its installed packages.

# The names under which builds expect METIS.
set(KMPART_METIS_TARGETS METIS::METIS METIS::metis Metis::Metis metis::metis metis)

# Defines `target` unless it exists. Further arguments go to add_library.
function(kmpart_import target library_dir soname include_dirs)
  if(TARGET ${target})
    return()
  elseif(target STREQUAL "kmpart::static")
    add_library(${target} STATIC IMPORTED ${ARGN})
    set_target_properties(${target} PROPERTIES
      IMPORTED_LOCATION "${library_dir}/libkmpart.a"
      INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
  else()
    add_library(${target} SHARED IMPORTED ${ARGN})
    set_target_properties(${target} PROPERTIES
      IMPORTED_LOCATION "${library_dir}/${soname}"
      IMPORTED_SONAME ${soname})
  endif()
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${include_dirs}")
endfunction()
