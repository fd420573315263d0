# Gives KMPART_SHARED its default. When it is off, the targets and METIS's names stand for the
# static library, and no shared one is installed.

# Whether CMake ignores this directory's install rules.
function(kmpart_is_excluded result)
  set(directory "${PROJECT_SOURCE_DIR}")
  set(excluded OFF)
  while(directory AND NOT excluded)
    get_directory_property(excluded DIRECTORY "${directory}" EXCLUDE_FROM_ALL)
    get_directory_property(directory DIRECTORY "${directory}" PARENT_DIRECTORY)
  endwhile()
  set(${result} ${excluded} PARENT_SCOPE)
endfunction()

# Not cached, so that it follows a later change of BUILD_SHARED_LIBS.
if(NOT DEFINED KMPART_SHARED)
  kmpart_is_excluded(excluded)
  # An excluded shared library would be missing when the other project's programs are installed.
  if(excluded OR (DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS))
    set(KMPART_SHARED OFF)
  else()
    set(KMPART_SHARED ON)
  endif()
endif()
