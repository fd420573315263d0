cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
# C is enabled for its binutils and for GNUInstallDirs; cargo compiles everything.
project(kmpart VERSION ${version} LANGUAGES C)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml)

if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  message(FATAL_ERROR "kmpart's CMake build needs an ELF system such as Linux. Use cargo directly.")
endif()

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(KMPART_IDX64 "64-bit idx_t" OFF)
option(KMPART_REAL64 "64-bit real_t" OFF)
option(KMPART_METIS_NAMES "Also provide METIS's header, library, package and target names" ON)
option(KMPART_PROGRAM "Build the kmpart program" ${is_top_level})
option(KMPART_INSTALL "Generate the install rules" ON)
set(KMPART_CARGO_PROFILE release CACHE STRING "The cargo profile")
set(KMPART_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

include(cmake/cargo.cmake)
include(cmake/import.cmake)

# For add_subdirectory and FetchContent, the targets that the installed packages define.
set(targets kmpart::kmpart kmpart::static)
if(KMPART_METIS_NAMES)
  list(APPEND targets ${KMPART_METIS_TARGETS})
endif()
foreach(target IN LISTS targets)
  if(NOT TARGET ${target})
    kmpart_import(${target} "${stage}/lib" ${soname} "${stage}/include" GLOBAL)
    add_dependencies(${target} kmpart_libraries)
  endif()
endforeach()

if(KMPART_INSTALL)
  include(cmake/install.cmake)
endif()
