# The imported targets of kmpart, shared by its build tree and its installed packages.

# The names under which builds expect METIS.
set(KMPART_METIS_TARGETS METIS::METIS METIS::metis Metis::Metis metis::metis metis)
# What a static library needs from the system.
set(KMPART_SYSTEM_LIBRARIES pthread ${CMAKE_DL_LIBS} m)

# Defines `target` unless it exists. `file` is a static library, or a shared one under its SONAME.
# Further arguments go to add_library.
function(kmpart_import target file include_dirs)
  if(TARGET ${target})
    return()
  elseif(file MATCHES "\\.a$")
    add_library(${target} STATIC IMPORTED ${ARGN})
    set_target_properties(${target} PROPERTIES
      INTERFACE_LINK_LIBRARIES "${KMPART_SYSTEM_LIBRARIES}")
  else()
    add_library(${target} SHARED IMPORTED ${ARGN})
    get_filename_component(soname "${file}" NAME)
    set_target_properties(${target} PROPERTIES IMPORTED_SONAME ${soname})
  endif()
  set_target_properties(${target} PROPERTIES
    IMPORTED_LOCATION "${file}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dirs}")
endfunction()
