//! The `kmpart` program: partitions, orders, checks and measures graphs and meshes in files.

#![deny(unsafe_code)]

mod arguments;
mod commands;
mod failure;

mod flags;
mod metis_report;
mod progress;
mod read;
mod session;
mod workers;
mod write;

use std::process::ExitCode;

fn main() -> ExitCode {
    let (command, style) = arguments::parse(std::env::args_os());
    match command.run(style) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            write::note(format_args!("error: {}", failure.message));
            ExitCode::from(failure.status)
        }
    }
}
