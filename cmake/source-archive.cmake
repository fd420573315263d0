# Writes kmpart-VERSION-source.tar.gz to the current directory: the files that git tracks, and every
# crate that they need, so that it builds without a network.
#
#     cmake -P cmake/source-archive.cmake

cmake_minimum_required(VERSION 3.18)
include("${CMAKE_CURRENT_LIST_DIR}/manifest.cmake")

get_filename_component(checkout "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
kmpart_manifest_version(version version)
set(name kmpart-${version})
set(archive "${CMAKE_CURRENT_BINARY_DIR}/${name}-source.tar.gz")
set(scratch "${archive}.files")
set(tree "${scratch}/${name}")

function(run directory)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${directory}"
    RESULT_VARIABLE status OUTPUT_VARIABLE output)
  if(NOT status EQUAL 0)
    file(REMOVE_RECURSE "${scratch}")
    message(FATAL_ERROR "${ARGV1} failed (${status}), so there is no source archive.")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

find_program(KMPART_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
file(REMOVE_RECURSE "${scratch}")

# Naming Cargo.toml makes git fail in a tree that it does not track.
run("${checkout}" git -c core.quotePath=false ls-files --error-unmatch Cargo.toml .)
string(REGEX MATCHALL "[^\n]+" files "${output}")
foreach(file IN LISTS files)
  get_filename_component(folder "${file}" DIRECTORY)
  file(COPY "${checkout}/${file}" DESTINATION "${tree}/${folder}")
endforeach()

run("${checkout}" "${KMPART_CARGO}" vendor --quiet --locked --respect-source-config "${tree}/vendor")
file(APPEND "${tree}/.cargo/config.toml" [[
[source.crates-io]
replace-with = "vendored"

[source.vendored]
directory = "vendor"
]])

run("${scratch}" "${CMAKE_COMMAND}" -E tar czf "${archive}" ${name})
file(REMOVE_RECURSE "${scratch}")
message(STATUS "Wrote ${archive}")
