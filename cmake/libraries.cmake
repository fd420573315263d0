# libkmpart and libkmpart64. For add_subdirectory and FetchContent, also the targets that the
# installed packages define.

set(features "")
set(width_suffix "")
if(KMPART_IDX64)
  list(APPEND features idx64)
  string(APPEND width_suffix _i64)
endif()
if(KMPART_REAL64)
  list(APPEND features real64)
  string(APPEND width_suffix _r64)
endif()

# As build.rs names it.
set(soname libkmpart${width_suffix}.so.0)
set(soname64 libkmpart64.so.0)
# The files that the targets stand for.
if(KMPART_SHARED)
  set(default_library ${soname})
  set(default_library64 ${soname64})
else()
  set(default_library libkmpart.a)
  set(default_library64 libkmpart64.a)
endif()

set(headers kmpart.h kmpart.f90 metis.h)
set(program_arguments "")
if(KMPART_PROGRAM)
  set(program_arguments PROGRAM kmpart FEATURES cli)
endif()
kmpart_cargo_library(kmpart SONAME ${soname} PACKAGE kmpart ${program_arguments}
  FEATURES ${features} HEADERS ${headers})

# Defines `target` unless the other project has, as the staged `file` that `builder` makes.
function(kmpart_import_staged target file include_dir builder)
  if(NOT TARGET ${target})
    kmpart_import(${target} "${stage}/lib/${file}" "${include_dir}" GLOBAL)
    add_dependencies(${target} ${builder})
  endif()
endfunction()

kmpart_import_staged(kmpart::kmpart ${default_library} "${stage}/include" kmpart_libraries)
kmpart_import_staged(kmpart::static libkmpart.a "${stage}/include" kmpart_libraries)
if(KMPART_METIS_NAMES)
  foreach(target IN LISTS KMPART_METIS_TARGETS)
    kmpart_import_staged(${target} ${default_library} "${stage}/include" kmpart_libraries)
  endforeach()
endif()

if(KMPART_LIB64)
  kmpart_cargo_library(kmpart64 SONAME ${soname64} PACKAGE kmpart CRATE kmpart FEATURES idx64
    HEADERS ${headers} HEADER_SUBDIR kmpart64)
  kmpart_import_staged(kmpart::kmpart64 ${default_library64} "${stage}/include/kmpart64"
    kmpart64_libraries)
endif()
