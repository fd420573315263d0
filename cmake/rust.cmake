# Finds a recent enough cargo. Sets `rust_target` to Rust's name of the target, and
# `rust_environment` to the variables that choose the compiler and the linker.

find_program(KMPART_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
  NO_CMAKE_FIND_ROOT_PATH)

# Checks cargo's version, and sets `result` to the target that it runs on.
function(kmpart_check_cargo result)
  kmpart_manifest_version(needed rust-version)
  set(problem "found no cargo")
  if(KMPART_CARGO)
    execute_process(COMMAND "${KMPART_CARGO}" --version --verbose
      OUTPUT_VARIABLE about ERROR_VARIABLE errors)
    if(NOT about MATCHES "cargo ([0-9.]+)")
      set(problem "${KMPART_CARGO} does not run. ${errors}")
    elseif(CMAKE_MATCH_1 VERSION_LESS needed)
      set(problem "${KMPART_CARGO} is version ${CMAKE_MATCH_1}")
    else()
      string(REGEX MATCH "host: ([^\n]+)" line "${about}")
      set(${result} "${CMAKE_MATCH_1}" PARENT_SCOPE)
      return()
    endif()
  endif()
  # The next run searches again.
  unset(KMPART_CARGO CACHE)
  message(FATAL_ERROR "kmpart needs Rust ${needed} or later, but ${problem}\n"
    "Get it from https://rustup.rs or as conda-forge's package `rust`, or set KMPART_CARGO to a "
    "newer cargo. docs/installing.md has the ways that need no network or no Rust.")
endfunction()

# Translates the C compiler's name of the target, such as aarch64-linux-gnu, into Rust's.
function(kmpart_cross_target result)
  set(machine "${CMAKE_C_COMPILER_TARGET}")
  if(NOT machine)
    execute_process(COMMAND "${CMAKE_C_COMPILER}" -dumpmachine
      OUTPUT_VARIABLE machine OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  if(NOT machine MATCHES "^([^-]+)-(.*-)?linux(-(.+))?$")
    message(FATAL_ERROR "kmpart cannot tell Rust's name of the target \"${machine}\". "
      "Set KMPART_CARGO_TARGET to one of `rustc --print target-list`.")
  endif()
  set(processor "${CMAKE_MATCH_1}")
  set(abi "${CMAKE_MATCH_4}")
  if(abi STREQUAL "")
    set(abi gnu)
  endif()
  string(REGEX REPLACE "^riscv64$" riscv64gc processor ${processor})
  string(REGEX REPLACE "^armv7.*" armv7 processor ${processor})
  string(REGEX REPLACE "^ppc" powerpc processor ${processor})
  set(${result} ${processor}-unknown-linux-${abi} PARENT_SCOPE)
endfunction()

# Writes a script that runs the C compiler as this build does, since cargo takes no arguments for
# its linker.
function(kmpart_write_linker path)
  set(compiler "'${CMAKE_C_COMPILER}' ${CMAKE_C_COMPILER_ARG1}")
  foreach(setting TARGET EXTERNAL_TOOLCHAIN)
    if(CMAKE_C_COMPILER_${setting} AND CMAKE_C_COMPILE_OPTIONS_${setting})
      string(APPEND compiler
        " ${CMAKE_C_COMPILE_OPTIONS_${setting}}'${CMAKE_C_COMPILER_${setting}}'")
    endif()
  endforeach()
  if(CMAKE_SYSROOT)
    string(APPEND compiler " --sysroot='${CMAKE_SYSROOT}'")
  endif()
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/linker.sh.in" "${path}" @ONLY)
endfunction()

kmpart_check_cargo(rust_host)
if(KMPART_CARGO_TARGET)
  set(rust_target "${KMPART_CARGO_TARGET}")
elseif(CMAKE_CROSSCOMPILING)
  kmpart_cross_target(rust_target)
else()
  set(rust_target "${rust_host}")
endif()
message(STATUS "kmpart: ${KMPART_CARGO} builds for ${rust_target}")

set(rust_environment "")
# Cargo would take the first rustc on the PATH, which may be another release's.
get_filename_component(rust_bin "${KMPART_CARGO}" DIRECTORY)
if(EXISTS "${rust_bin}/rustc" AND NOT DEFINED ENV{RUSTC})
  list(APPEND rust_environment "RUSTC=${rust_bin}/rustc")
endif()
string(MAKE_C_IDENTIFIER "CARGO_TARGET_${rust_target}_LINKER" linker_variable)
string(TOUPPER ${linker_variable} linker_variable)
if(CMAKE_CROSSCOMPILING AND NOT DEFINED ENV{${linker_variable}})
  kmpart_write_linker("${PROJECT_BINARY_DIR}/rust/cc")
  list(APPEND rust_environment "${linker_variable}=${PROJECT_BINARY_DIR}/rust/cc")
endif()
