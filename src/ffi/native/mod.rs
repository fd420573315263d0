//! The `kmp_*` functions: const inputs, structs that can grow, and nothing printed.

mod status;
