//! `kmpart order`, and `ndmetis`.

use super::fill;
use crate::failure::Failure;
use crate::flags::{CommonFlags, General, GraphInput, WITHOUT_EFFECT};
use crate::output::{Destination, cannot_write, is_same_output};
use crate::session::{Session, Style};
use crate::values::{self, count, part_count, presets, unless_default};
use kmpart::io::Output;
use kmpart::{OrderOptions, Preset};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// Where each vertex's new position goes; - for stdout [default: FILE.iperm]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the separator tree: each node's parent, first row and end of rows; - for stdout
    #[arg(long, value_name = "FILE", conflicts_with = "nooutput")]
    tree: Option<PathBuf>,
    /// Split the graph into N domains first, and report their sizes and those of the separators
    #[arg(long, value_name = "N", value_parser = part_count(), conflicts_with = "tree")]
    domains: Option<usize>,
    #[command(flatten)]
    dissection: Dissection,
    #[command(flatten)]
    general: General,
}

#[derive(clap::Args)]
struct Dissection {
    /// How much time to spend on a cheaper factorisation
    #[arg(long, env = "KMPART_PRESET", default_value = "default", ignore_case = true)]
    #[arg(value_parser = presets())]
    preset: Preset,
    /// Seek the fewest operations, however deep the elimination tree gets
    #[arg(long)]
    fewest_operations: bool,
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
        (options.preset, options.fewest_operations) = (self.preset, self.fewest_operations);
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
    let Arguments { input, output, tree, domains, dissection, general } = arguments;
    let mut session = Session::start(&general, style);
    let (graph, threads) = (session.read_matrix(&input)?, session.threads());
    let name = output.unwrap_or_else(|| Destination::name_after(&input.file, ".iperm"));
    if let Some(tree) = tree.as_ref().filter(|tree| is_same_output(tree, &name)) {
        return Err(cannot_write(&tree.display().to_string(), "the ordering goes there too"));
    }
    let tree_destination = tree.map(|name| Destination::new(name, &[&input.file])).transpose()?;
    let destination = (!dissection.common.nooutput)
        .then(|| Destination::new(name, &[&input.file]))
        .transpose()?;

    let (ordering, tree) = session.compute(|progress| {
        let mut options = dissection.options();
        (options.threads, options.progress) = (threads, progress);
        if tree_destination.is_some() {
            let (ordering, tree) = kmpart::order_tree(&graph.graph(), &options)?;
            return Ok((ordering, Some(tree)));
        }
        Ok((kmpart::order_domains(&graph.graph(), domains.unwrap_or(1), &options)?, None))
    })?;
    if dissection.common.is_verbose() {
        session.note(format_args!("ordering {:.1?}", session.times().computing));
    }
    if let Some(destination) = &destination {
        let mut outputs = vec![(destination, Output::Numbers(&ordering.iperm))];
        outputs.extend(tree_destination.as_ref().zip(tree.as_ref().map(Output::Tree)));
        session.write(&outputs)?;
    }

    let fill = fill::measure(&graph, &ordering.perm, threads)?;
    let sizes = domains.map(|_| &ordering.sizes[..]);
    let headings = ["Node-based Nested Dissection", "Ordering"];
    fill::report(session, &input, &graph, &fill, sizes, headings)
}
