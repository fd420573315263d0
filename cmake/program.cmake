# The program, which is built together with libkmpart, and the man pages that it writes.

set(program "${stage}/bin/kmpart")
set(man_dir "")
set(man_page "")
if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(STATUS "kmpart: no man pages, since CMAKE_CROSSCOMPILING_EMULATOR is not set")
else()
  set(man_dir "${stage}/share/man/man1")
  set(man_page "${man_dir}/kmpart.1")
  set(emulator "")
  if(CMAKE_CROSSCOMPILING)
    set(emulator ${CMAKE_CROSSCOMPILING_EMULATOR})
  endif()
  add_custom_command(OUTPUT "${man_page}"
    COMMAND "${CMAKE_COMMAND}" -E rm -rf "${man_dir}"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${man_dir}"
    COMMAND ${emulator} "${program}" man "${man_dir}"
    DEPENDS "${program}"
    VERBATIM)
endif()
add_custom_target(kmpart_program ALL DEPENDS ${man_page})
add_dependencies(kmpart_program kmpart_libraries)
