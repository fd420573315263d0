# Sets `result` to the version number that Cargo.toml gives for `key`.
function(kmpart_manifest_version result key)
  file(STRINGS "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../Cargo.toml" line
    REGEX "^${key} = " LIMIT_COUNT 1)
  string(REGEX MATCH "[0-9][0-9.]*" number "${line}")
  set(${result} ${number} PARENT_SCOPE)
endfunction()
