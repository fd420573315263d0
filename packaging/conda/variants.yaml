mpi: [nompi, openmpi, mpich]
idx_width: ["32", "64"]
real_width: ["32", "64"]

# On conda-forge, its global pinning sets these.
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
c_compiler_version: ["14"]
