//! The subcommands, one in each file.

mod check;
mod evaluate;
mod fill;
mod man;
mod mesh;
mod mesh_graph;
mod order;
pub mod partition;
mod requirements;
mod run;

use crate::failure::Failure;
use crate::output;
use crate::session::Style;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Split a graph into K parts, as gpmetis does; the same as without a command
    Partition(partition::Arguments),
    /// Order a sparse matrix or a mesh's nodes for little fill, as ndmetis does
    Order(order::Arguments),
    /// Split a mesh's elements and nodes into K parts, as mpmetis does
    Mesh(mesh::Arguments),
    /// Write a mesh's dual or nodal graph, as m2gmetis does
    MeshGraph(mesh_graph::Arguments),
    /// Check a graph file, and perhaps write a repaired one, as graphchk does
    Check(check::Arguments),
    /// Measure the cut, volume, balance, pieces and neighbours of any partition
    Evaluate(evaluate::Arguments),
    /// Measure the fill and the elimination tree of any ordering, as cmpfillin does
    Fill(fill::Arguments),
    /// Run a program that is linked to METIS on kmpart instead
    Run(run::Arguments),
    /// Print a script that completes kmpart's commands and flags
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
    /// Write the man pages
    #[command(hide = true)]
    Man {
        /// The folder for them, which is created if need be
        dir: std::path::PathBuf,
    },
}

impl Command {
    /// Runs the command. `definition` builds the command line, for completions and man pages.
    pub fn run(self, style: Style, definition: fn() -> clap::Command) -> Result<(), Failure> {
        match self {
            Self::Partition(arguments) => partition::run(arguments, style),
            Self::Order(arguments) => order::run(arguments, style),
            Self::Mesh(arguments) => mesh::run(arguments, style),
            Self::MeshGraph(arguments) => mesh_graph::run(arguments, style),
            Self::Check(arguments) => check::run(arguments, style),
            Self::Evaluate(arguments) => evaluate::run(arguments),
            Self::Fill(arguments) => fill::run(arguments, style),
            Self::Run(arguments) => run::run(arguments),
            Self::Man { dir } => man::run(definition(), &dir),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut definition(), "kmpart", &mut script);
                output::print(&script)
            }
        }
    }
}
