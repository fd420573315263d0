//! Runs the program as a child, so that its signals and its status stay what they would have been.

#![allow(unsafe_code)]

use libc::{SIGCHLD, c_int, sigset_t};
use std::io;
use std::mem::zeroed;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, exit};
use std::ptr::null_mut;

/// What users, launchers and batch systems send to a job.
const PASSED_ON: [c_int; 7] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
];

fn set_of(signals: &[c_int]) -> sigset_t {
    // SAFETY: a set is plain bits, which these functions only change.
    unsafe {
        let mut set = zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

/// Waits for `command`. The signals stay blocked afterwards, so that none cuts the report short.
pub fn run(mut command: Command) -> io::Result<ExitStatus> {
    let (awaited, mut former) = (set_of(&[&PASSED_ON[..], &[SIGCHLD]].concat()), set_of(&[]));
    // SAFETY: this process has one thread and no handlers, and the child makes only system calls.
    unsafe {
        libc::sigprocmask(libc::SIG_BLOCK, &awaited, &mut former);
        // If it were ignored, the kernel would discard the status.
        let disposition = libc::signal(SIGCHLD, libc::SIG_DFL);
        command.pre_exec(move || {
            // The one signal that cannot be passed on.
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::signal(SIGCHLD, disposition);
            libc::sigprocmask(libc::SIG_SETMASK, &former, null_mut());
            Ok(())
        });
    }
    let mut child = command.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        // SAFETY: the kernel fills the struct, and the child has not been reaped.
        unsafe {
            let mut origin: libc::siginfo_t = zeroed();
            let signal = libc::sigwaitinfo(&awaited, &mut origin);
            // A terminal's keys reach the child by themselves.
            if PASSED_ON.contains(&signal) && origin.si_code != libc::SI_KERNEL {
                libc::kill(child.id() as libc::pid_t, signal);
            }
        }
    }
}

/// Ends this process with the child's status, or by the child's signal.
pub fn end_like(status: ExitStatus) -> ! {
    let Some(signal) = status.signal() else { exit(status.code().unwrap_or(1)) };
    // SAFETY: plain system calls.
    unsafe {
        // A second core dump could replace the program's.
        libc::prctl(libc::PR_SET_DUMPABLE, 0);
        libc::signal(signal, libc::SIG_DFL);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set_of(&[signal]), null_mut());
        libc::raise(signal);
    }
    exit(128 + signal)
}
