# A typical project's Find module: a header and a library under one prefix, and a version by regex.

find_path(METIS_INCLUDE_DIR metis.h HINTS "${METIS_DIR}" PATH_SUFFIXES include)
find_library(METIS_LIBRARY metis HINTS "${METIS_DIR}" PATH_SUFFIXES lib)

file(READ "${METIS_INCLUDE_DIR}/metis.h" header)
foreach(part MAJOR MINOR SUBMINOR)
  string(REGEX MATCH "define[ \t]+METIS_VER_${part}[ \t]+([0-9]+)" match "${header}")
  list(APPEND numbers ${CMAKE_MATCH_1})
endforeach()
list(JOIN numbers . METIS_VERSION)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(METIS
  REQUIRED_VARS METIS_LIBRARY METIS_INCLUDE_DIR VERSION_VAR METIS_VERSION)
