//! kmpart on MPI. The library also exports all that the plain one does.

extern crate kmpart;
