//! The engine's transport on MPI, through the functions in `shim/`.

use kmpart::Error;
use kmpart::distributed::{Reduction, Transport};
use std::ffi::{CStr, c_int, c_void};
use std::ptr::null_mut;

/// The shim's state, which Rust never looks into.
type Connection = c_void;

unsafe extern "C" {
    fn kmpart_shim_has_wrong_library(message: *mut u8, capacity: usize) -> c_int;
    fn kmpart_shim_open(
        handle: *const c_void,
        is_fortran: c_int,
        opened: &mut *mut Connection,
        rank: &mut c_int,
    ) -> c_int;
    fn kmpart_shim_close(c: *mut Connection);
    fn kmpart_shim_rank(c: *const Connection) -> c_int;
    fn kmpart_shim_size(c: *const Connection) -> c_int;
    fn kmpart_shim_error(c: *const Connection) -> c_int;
    fn kmpart_shim_allows_threads(c: *const Connection) -> c_int;
    fn kmpart_shim_all_reduce(c: *mut Connection, values: *mut i64, count: usize, is_sum: c_int);
    fn kmpart_shim_exclusive_scan(c: *mut Connection, values: *mut i64, count: usize);
    fn kmpart_shim_broadcast(c: *mut Connection, root: usize, bytes: *mut u8, len: usize);
    fn kmpart_shim_all_gather(c: *mut Connection, own: *const u8, lens: *const usize, all: *mut u8);
    fn kmpart_shim_tell(c: *mut Connection, rank: usize, number: *const u64);
    fn kmpart_shim_hear(c: *mut Connection, heard: *mut u64);
    fn kmpart_shim_post(c: *mut Connection, rank: usize, bytes: *mut u8, len: usize, send: c_int);
    fn kmpart_shim_complete(c: *mut Connection);
    fn kmpart_shim_enter_group(c: *mut Connection, group: usize);
    fn kmpart_shim_leave_group(c: *mut Connection);
}

/// The caller's `comm` argument.
#[derive(Clone, Copy)]
pub enum Communicator {
    /// A pointer to an `MPI_Comm`.
    C(*const c_void),
    /// A pointer to Fortran's handle.
    Fortran(*const c_void),
}

/// A duplicate of the caller's communicator. The pointer keeps it on the calling thread.
pub struct Mpi(*mut Connection);

impl Mpi {
    /// Connects the ranks of `comm`, which is null or valid. An error comes with this rank's
    /// number, or with 0 if it has none.
    pub unsafe fn open(comm: Communicator) -> Result<Self, (usize, Error)> {
        check_library().map_err(|error| (0, error))?;
        let (handle, is_fortran) = match comm {
            Communicator::C(handle) => (handle, 0),
            Communicator::Fortran(handle) => (handle, 1),
        };
        let (mut connection, mut rank) = (null_mut(), 0);
        // SAFETY: see above.
        let outcome = unsafe { kmpart_shim_open(handle, is_fortran, &mut connection, &mut rank) };
        let error = match outcome {
            0 => return Ok(Self(connection)),
            1 => Error::Input("MPI is not initialised, or is already finalised".into()),
            2 => Error::Input("comm is NULL, or is no communicator".into()),
            3 => Error::Input("comm is an intercommunicator".into()),
            4 => Error::OutOfMemory,
            _ => Error::Internal("MPI could not duplicate comm".into()),
        };
        Err((rank as usize, error))
    }

    /// Whether the program has told MPI that the process may have several threads.
    pub fn allows_threads(&self) -> bool {
        // SAFETY: the connection is open.
        unsafe { kmpart_shim_allows_threads(self.0) != 0 }
    }
}

/// Fails if the program's MPI library has other handles than the one that this build is for.
fn check_library() -> Result<(), Error> {
    let mut message = [0; 512];
    // SAFETY: the shim writes no more than the capacity.
    if unsafe { kmpart_shim_has_wrong_library(message.as_mut_ptr(), message.len()) } == 0 {
        return Ok(());
    }
    let message = CStr::from_bytes_until_nul(&message).unwrap_or_default();
    Err(Error::Input(message.to_string_lossy().into_owned()))
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // SAFETY: the connection is open, and is not used again.
        unsafe { kmpart_shim_close(self.0) };
    }
}

// SAFETY: of every call here. The connection is open, the slices have the lengths that the trait
// states, and no operation is under way when a method returns.
impl Transport for Mpi {
    fn rank(&self) -> usize {
        unsafe { kmpart_shim_rank(self.0) as usize }
    }

    fn size(&self) -> usize {
        unsafe { kmpart_shim_size(self.0) as usize }
    }

    fn all_reduce(&self, values: &mut [i64], reduction: Reduction) {
        let is_sum = match reduction {
            Reduction::Sum => 1,
            Reduction::Max => 0,
        };
        unsafe { kmpart_shim_all_reduce(self.0, values.as_mut_ptr(), values.len(), is_sum) };
    }

    fn exclusive_scan(&self, values: &mut [i64]) {
        unsafe { kmpart_shim_exclusive_scan(self.0, values.as_mut_ptr(), values.len()) };
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        unsafe { kmpart_shim_broadcast(self.0, root, bytes.as_mut_ptr(), bytes.len()) };
    }

    fn all_gather(&self, own: &[u8], lengths: &[usize], all: &mut [u8]) {
        debug_assert_eq!((lengths.len(), lengths.iter().sum()), (self.size(), all.len()));
        unsafe { kmpart_shim_all_gather(self.0, own.as_ptr(), lengths.as_ptr(), all.as_mut_ptr()) };
    }

    fn announce(&self, told: &[(usize, u64)], heard: &mut [u64]) {
        debug_assert!(told.len() < self.size() && heard.len() == self.size());
        for (rank, number) in told {
            unsafe { kmpart_shim_tell(self.0, *rank, number) };
        }
        unsafe { kmpart_shim_hear(self.0, heard.as_mut_ptr()) };
    }

    fn transfer(&self, sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]) {
        debug_assert!(sends.len().max(receives.len()) < self.size());
        for (rank, bytes) in receives {
            unsafe { kmpart_shim_post(self.0, *rank, bytes.as_mut_ptr(), bytes.len(), 0) };
        }
        for (rank, bytes) in sends {
            unsafe { kmpart_shim_post(self.0, *rank, bytes.as_ptr().cast_mut(), bytes.len(), 1) };
        }
        unsafe { kmpart_shim_complete(self.0) };
    }

    fn enter_group(&self, group: usize) {
        unsafe { kmpart_shim_enter_group(self.0, group) };
    }

    fn leave_group(&self) {
        unsafe { kmpart_shim_leave_group(self.0) };
    }

    fn checkpoint(&self) -> Result<(), Error> {
        match unsafe { kmpart_shim_error(self.0) } {
            0 => Ok(()),
            code => Err(Error::Internal(format!("MPI failed with error code {code}"))),
        }
    }
}
