//! The `kmpart` program: partitions, orders, checks and measures graphs and meshes in files.

#![deny(unsafe_code)]

mod arguments;
mod commands;
mod failure;
mod flags;
mod input;
mod metis_report;
mod output;
mod picture_flags;
mod progress;
mod session;
mod values;

use std::process::ExitCode;

fn main() -> ExitCode {
    let (command, style) = arguments::parse(std::env::args_os());
    match command.run(style, arguments::definition) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::note(format_args!("error: {}", failure.message));
            ExitCode::from(failure.status)
        }
    }
}
