//! `kmpart order`, and `ndmetis`.

use super::fill;
use crate::failure::Failure;
use crate::flags::{CommonFlags, General, GraphInput, WITHOUT_EFFECT};
use crate::output::Destination;
use crate::session::{Session, Style};
use crate::values::{self, count, unless_default};
use kmpart::OrderOptions;
use kmpart::io::Output;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// Where each vertex's new position goes; - for stdout [default: FILE.iperm]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    dissection: Dissection,
    #[command(flatten)]
    general: General,
}

#[derive(clap::Args)]
struct Dissection {
    /// A side of a separator may weigh 1 + N/1000 times half [default: 200]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = values::ufactor)]
    ufactor: Option<i64>,
    /// The same as a share, such as 0.2 or 20%
    #[arg(long, value_name = "SHARE", value_parser = values::imbalance, conflicts_with = "ufactor")]
    imbalance: Option<f32>,
    /// Keep the best of N separators at each step
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count())]
    nseps: Option<i64>,
    /// Order last the vertices whose degree is above N/10 times the mean
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count())]
    pfactor: Option<i64>,
    /// Do not merge vertices that have the same neighbours
    #[arg(long)]
    nocompress: bool,
    /// Order each connected component on its own
    #[arg(long)]
    ccorder: bool,
    #[command(flatten)]
    common: CommonFlags,
    #[arg(long, value_parser = ["edge", "node"], help_heading = WITHOUT_EFFECT)]
    iptype: Option<String>,
    #[arg(long, value_parser = ["1sided", "2sided"], help_heading = WITHOUT_EFFECT)]
    rtype: Option<String>,
}

impl Dissection {
    fn options<'a>(&self) -> OrderOptions<'a> {
        let mut options = OrderOptions::default();
        if let Some(ufactor) = unless_default(self.ufactor) {
            options.imbalance = ufactor as f32 / 1000.0;
        }
        options.imbalance = self.imbalance.unwrap_or(options.imbalance);
        options.separator_attempts =
            unless_default(self.nseps).unwrap_or(options.separator_attempts);
        options.prune_factor = unless_default(self.pfactor).unwrap_or(0);
        options.compress = !self.nocompress;
        options.order_components = self.ccorder;
        options.seed = self.common.seed();
        options.max_rounds = self.common.max_rounds();
        options
    }
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { input, output, dissection, general } = arguments;
    let mut session = Session::start(&general, style);
    let (graph, threads) = (session.read_matrix(&input)?, session.threads());
    let name = output.unwrap_or_else(|| Destination::name_after(&input.file, ".iperm"));
    let destination = (!dissection.common.nooutput)
        .then(|| Destination::new(name, &[&input.file]))
        .transpose()?;

    let ordering = session.compute(|progress| {
        let mut options = dissection.options();
        (options.threads, options.progress) = (threads, progress);
        kmpart::order(&graph.graph(), &options)
    })?;
    if dissection.common.is_verbose() {
        session.note(format_args!("ordering {:.1?}", session.times().computing));
    }
    if let Some(destination) = &destination {
        session.write(&[(destination, Output::Numbers(&ordering.iperm))])?;
    }

    let fill = fill::measure(&graph, &ordering.perm, threads)?;
    fill::report(session, &input, &graph, &fill, ["Node-based Nested Dissection", "Ordering"])
}
