"""The graphs, meshes and weights that callers hold, as the arrays of the library."""
