# Turns Rust's static library INPUT into OUTPUT, which holds one OBJECT whose only global symbols
# are those that SHARED exports.
#
# Rust's archive carries its own sqrt, cbrt, fma and more, which would replace the host's libm and
# change its numerics, and a runtime that would clash with any other Rust library's.

function(run)
  execute_process(COMMAND ${ARGV} RESULT_VARIABLE status OUTPUT_VARIABLE output)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${ARGV0} failed (${status}) while preparing ${OUTPUT}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

run("${NM}" --dynamic --defined-only "${SHARED}")
string(REGEX MATCHALL " T [A-Za-z0-9_]+" exported "${output}")
list(TRANSFORM exported REPLACE "^ T " "--undefined=" OUTPUT_VARIABLE roots)
list(TRANSFORM exported REPLACE "^ T " "--keep-global-symbol=" OUTPUT_VARIABLE globals)
# A static CHOLMOD defines these too. Weak ones give way to its own instead of clashing.
list(FILTER exported INCLUDE REGEX "^ T SuiteSparse_")
list(TRANSFORM exported REPLACE "^ T " "--weaken-symbol=" OUTPUT_VARIABLE weak)

run("${LINKER}" -r --gc-sections ${roots} "${INPUT}" -o "${OBJECT}")
# A section group could be dropped for another library's, leaving our local symbols dangling.
run("${OBJCOPY}" ${globals} ${weak} --strip-debug --remove-section=.group
  --remove-section=.llvmbc --remove-section=.llvmcmd "${OBJECT}")
file(REMOVE "${OUTPUT}")
run("${AR}" rcs "${OUTPUT}" "${OBJECT}")
