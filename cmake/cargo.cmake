# Builds libraries with cargo, and gathers the products under `stage`, laid out like a prefix.

set(stage "${PROJECT_BINARY_DIR}/stage")
file(MAKE_DIRECTORY "${stage}/bin" "${stage}/include" "${stage}/lib" "${PROJECT_BINARY_DIR}/rust")

# Cargo runs only when one of these has changed: `sudo make install` must not start it as root.
set(patterns src/*.rs src/*.toml)
if(KMPART_MPI)
  list(APPEND patterns mpi/*.rs mpi/*.toml mpi/*.c mpi/*.h)
endif()
file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS ${patterns})
foreach(file build.rs Cargo.lock Cargo.toml include/kmpart.f90)
  list(APPEND rust_sources "${PROJECT_SOURCE_DIR}/${file}")
endforeach()

get_filename_component(cargo_dir "${KMPART_CARGO_TARGET_DIR}" ABSOLUTE
  BASE_DIR "${PROJECT_BINARY_DIR}")
# The target is always named, since one in cargo's own configuration would move the products.
set(cargo_arguments --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
  --profile ${KMPART_CARGO_PROFILE} --target ${rust_target} --target-dir "${cargo_dir}")
# The source archive names its vendored crates there, and cargo does not look out of tree.
if(EXISTS "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
  list(APPEND cargo_arguments --config "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
endif()

string(REGEX REPLACE "^(dev|test)$" debug profile_dir ${KMPART_CARGO_PROFILE})
string(REGEX REPLACE "^bench$" release profile_dir ${profile_dir})
set(cargo_products "${cargo_dir}/${rust_target}/${profile_dir}")

# Adds the target <name>_libraries, which stages a shared library and the static lib<name>.a.
#
#   SONAME         the shared library's file name and SONAME
#   PACKAGE        cargo's package
#   CRATE          its library's name in Cargo.toml, if that is not `name`
#   FEATURES       the package's features; its default ones are off
#   ENVIRONMENT    VARIABLE=value for the package's build.rs
#   HEADERS        the files that build.rs writes to KMPART_HEADER_DIR
#   HEADER_SUBDIR  their folder under include/
#   PROGRAM        a program of the package, linked from the same compilation
function(kmpart_cargo_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg ""
    "SONAME;PACKAGE;CRATE;HEADER_SUBDIR;PROGRAM" "FEATURES;ENVIRONMENT;HEADERS")
  if(NOT arg_CRATE)
    set(arg_CRATE ${name})
  endif()
  set(built "${cargo_products}/lib${arg_CRATE}")
  set(shared "${stage}/lib/${arg_SONAME}")
  set(static "${stage}/lib/lib${name}.a")
  set(outputs "${shared}" "${static}")
  set(prelink "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/prelink.cmake")
  set(staging
    COMMAND "${CMAKE_COMMAND}" -E copy "${built}.so" "${shared}"
    COMMAND "${CMAKE_COMMAND}" "-DLINKER=${CMAKE_LINKER}" "-DNM=${CMAKE_NM}"
      "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}" "-DSHARED=${shared}" "-DINPUT=${built}.a"
      "-DOBJECT=${PROJECT_BINARY_DIR}/rust/${name}.o" "-DOUTPUT=${static}" -P "${prelink}")

  set(header_dir "${cargo_dir}/include/${arg_SONAME}")
  string(JOIN / include_dir "${stage}/include" ${arg_HEADER_SUBDIR})
  file(MAKE_DIRECTORY "${include_dir}")
  set(headers "")
  foreach(header IN LISTS arg_HEADERS)
    list(APPEND headers "${include_dir}/${header}")
    list(APPEND staging COMMAND "${CMAKE_COMMAND}" -E copy_if_different
      "${header_dir}/${header}" "${include_dir}/${header}")
  endforeach()

  if(arg_PROGRAM)
    # The program links the rlib, beside which the C libraries get no link-time optimisation. With
    # it, the program would optimise the whole library a second time.
    set(command build --lib --bin ${arg_PROGRAM} --config profile.${KMPART_CARGO_PROFILE}.lto=false)
    list(APPEND outputs "${stage}/bin/${arg_PROGRAM}")
    list(APPEND staging
      COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_products}/${arg_PROGRAM}" "${stage}/bin")
  else()
    set(command rustc --lib --crate-type cdylib,staticlib)
  endif()
  list(TRANSFORM arg_FEATURES PREPEND --features=)

  # make does not pass its job server on, and cargo would warn about the dead reference.
  add_custom_command(OUTPUT ${outputs} BYPRODUCTS ${headers}
    COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS ${rust_environment}
      "KMPART_HEADER_DIR=${header_dir}" KMPART_LINK_SONAME=${arg_SONAME} ${arg_ENVIRONMENT}
      "${KMPART_CARGO}" ${command} ${cargo_arguments} --package ${arg_PACKAGE}
      --no-default-features ${arg_FEATURES}
    ${staging}
    DEPENDS ${rust_sources} "${prelink}"
    COMMENT "Building lib${name} with cargo"
    USES_TERMINAL VERBATIM)
  add_custom_target(${name}_libraries ALL DEPENDS ${outputs})

  # The libraries share cargo's directory and overwrite each other there, so they take turns.
  get_directory_property(previous KMPART_LAST_LIBRARY)
  if(previous)
    add_dependencies(${name}_libraries ${previous})
  endif()
  set_directory_properties(PROPERTIES KMPART_LAST_LIBRARY ${name}_libraries)
endfunction()
