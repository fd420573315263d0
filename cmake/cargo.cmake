# Builds with cargo, and gathers the products under `stage`, laid out like a prefix.

find_program(KMPART_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT KMPART_CARGO)
  message(FATAL_ERROR "kmpart needs cargo: install Rust, or set KMPART_CARGO to cargo's path.")
endif()

set(features "")
set(width_suffix "")
if(KMPART_IDX64)
  list(APPEND features --features idx64)
  string(APPEND width_suffix _i64)
endif()
if(KMPART_REAL64)
  list(APPEND features --features real64)
  string(APPEND width_suffix _r64)
endif()
# As build.rs names it.
set(soname libkmpart${width_suffix}.so.0)

set(profile_dir ${KMPART_CARGO_PROFILE})
if(profile_dir STREQUAL "dev")
  set(profile_dir debug)
endif()
set(cargo_arguments --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
  --profile ${KMPART_CARGO_PROFILE} ${features})
# make does not pass its job server on, and cargo would warn about the dead reference.
set(environment "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS)
set(copy "${CMAKE_COMMAND}" -E copy_if_different)

set(stage "${PROJECT_BINARY_DIR}/stage")
file(MAKE_DIRECTORY "${stage}/bin" "${stage}/include" "${stage}/lib")

# `cargo build` also makes an rlib, and then silently gives up link-time optimisation.
set(library_dir "${KMPART_CARGO_TARGET_DIR}/library")
set(header_dir "${library_dir}/include${width_suffix}")
set(rust_archive "${PROJECT_BINARY_DIR}/rust/libkmpart.a")
set(headers kmpart.h kmpart.f90 metis.h)
list(TRANSFORM headers PREPEND "${header_dir}/" OUTPUT_VARIABLE built_headers)
list(TRANSFORM headers PREPEND "${stage}/include/" OUTPUT_VARIABLE staged_headers)
add_custom_target(kmpart_cargo
  COMMAND ${environment} "KMPART_HEADER_DIR=${header_dir}" "${KMPART_CARGO}" rustc
    ${cargo_arguments} --target-dir "${library_dir}" --no-default-features
    --lib --crate-type cdylib,staticlib
  COMMAND ${copy} "${library_dir}/${profile_dir}/libkmpart.so" "${stage}/lib/${soname}"
  COMMAND ${copy} "${library_dir}/${profile_dir}/libkmpart.a" "${rust_archive}"
  COMMAND ${copy} ${built_headers} "${stage}/include"
  BYPRODUCTS "${stage}/lib/${soname}" "${rust_archive}" ${staged_headers}
  USES_TERMINAL VERBATIM)

add_custom_command(OUTPUT "${stage}/lib/libkmpart.a"
  COMMAND "${CMAKE_COMMAND}" "-DLINKER=${CMAKE_LINKER}" "-DNM=${CMAKE_NM}"
    "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}" "-DSHARED=${stage}/lib/${soname}"
    "-DINPUT=${rust_archive}" "-DOUTPUT=${stage}/lib/libkmpart.a"
    -P "${CMAKE_CURRENT_LIST_DIR}/prelink.cmake"
  DEPENDS kmpart_cargo "${rust_archive}" "${CMAKE_CURRENT_LIST_DIR}/prelink.cmake"
  VERBATIM)
add_custom_target(kmpart_libraries ALL DEPENDS "${stage}/lib/libkmpart.a")

if(KMPART_PROGRAM)
  # In a directory of its own, since this build would overwrite the libraries above.
  set(program_dir "${KMPART_CARGO_TARGET_DIR}/program")
  add_custom_target(kmpart_program ALL
    COMMAND ${environment} "${KMPART_CARGO}" build ${cargo_arguments}
      --target-dir "${program_dir}" --bin kmpart
    COMMAND ${copy} "${program_dir}/${profile_dir}/kmpart" "${stage}/bin/kmpart"
    BYPRODUCTS "${stage}/bin/kmpart"
    USES_TERMINAL VERBATIM)
endif()
