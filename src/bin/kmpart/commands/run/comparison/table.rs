//! The comparison as text.

use super::summary::{FIGURES, Figures, Row, Summary, is_worse};
use std::collections::BTreeSet;

const NO_CALL: &str = "kmpart: there is nothing to compare: no call that partitions or orders \
    arrived. If the program uses ParMETIS, add --mpi. If it uses METIS, that may be embedded, opened \
    by its path, or Scotch's imitation.\n";

pub fn render(summary: &Summary) -> String {
    let notes = String::from_iter(summary.notes.iter().map(|note| format!("kmpart: {note}\n")));
    if summary.rows.is_empty() {
        return if notes.is_empty() { NO_CALL.into() } else { notes };
    }
    let libraries =
        BTreeSet::from_iter(summary.rows.iter().filter_map(|row| row.library.as_deref()));
    let mut text = match Vec::from_iter(libraries).join(" and ").as_str() {
        "" => "kmpart: no call could be compared\n".into(),
        names => format!("kmpart: compared with {names}; less is better\n"),
    };
    // The operations say what the nonzeros would.
    let is_used = |name: &&str| {
        *name != "nonzeros" && summary.rows.iter().any(|row| row.kmpart.contains_key(name))
    };
    let columns = Vec::from_iter(FIGURES.into_iter().filter(is_used));
    let titles = Vec::from_iter([""].iter().chain(&columns).map(|name| title(name).to_owned()));
    let blocks = Vec::from_iter(summary.rows.iter().map(|row| cells(row, &columns)));
    let width =
        |at: usize| blocks.iter().flatten().chain([&titles]).map(|line| line[at].len()).max();
    let widths = Vec::from_iter((0..titles.len()).filter_map(width));
    let align = |line: &[String]| {
        let figures =
            line.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        let line = format!("  {:1$}{2}", line[0], widths[0], String::from_iter(figures));
        format!("{}\n", line.trim_end())
    };
    text += &align(&titles);
    for (row, block) in summary.rows.iter().zip(&blocks) {
        text += &heading(row);
        text.extend(block.iter().map(|line| align(line)));
        text += &format!("  {}\n", verdict(row, &columns));
    }
    text + &notes
}

fn title(name: &str) -> &str {
    if name == "seconds" { "time" } else { name }
}

fn heading(row: &Row) -> String {
    let size =
        ["n", "m", "k", "ranks"].map(|name| Some(format!(" {name}={}", row.size.get(name)?)));
    let size = String::from_iter(size.into_iter().flatten());
    match row.calls {
        1 => format!("{}{size}\n", row.function),
        calls => format!("{}, {calls} calls summed, up to{size}\n", row.function),
    }
}

/// The lines of a row: kmpart's, and unless the original was skipped, its own and the ratios.
fn cells(row: &Row, columns: &[&str]) -> Vec<Vec<String>> {
    let line = |label: &str, cell: &dyn Fn(&str) -> Option<String>| {
        let cells = columns.iter().map(|name| cell(name).unwrap_or_default());
        Vec::from_iter([label.to_owned()].into_iter().chain(cells))
    };
    let side =
        |label, figures: &Figures| line(label, &|name| Some(show(name, *figures.get(name)?)));
    let mut lines = vec![side("kmpart", &row.kmpart)];
    if row.skipped.is_none() {
        let original = if row.function.starts_with("Par") { "ParMETIS" } else { "METIS" };
        lines.push(side(original, &row.original));
        lines.push(line("ratio", &|name| {
            let theirs = row.original.get(name).filter(|&&theirs| theirs > 0.0)?;
            Some(format!("{:.2}", row.kmpart.get(name)? / theirs))
        }));
    }
    lines
}

fn show(name: &str, value: f64) -> String {
    match name {
        "seconds" if value < 1.0 => format!("{:.2} ms", value * 1000.0),
        "seconds" => format!("{value:.2} s"),
        "balance" => format!("{value:.3}"),
        "operations" if value >= 1e6 => format!("{value:.3e}"),
        _ => format!("{value:.0}"),
    }
}

fn verdict(row: &Row, columns: &[&str]) -> String {
    if let Some(reason) = &row.skipped {
        return format!("Skipped the original: {reason}.");
    }
    let losses = columns.iter().filter_map(|name| {
        let (calls, title) = (row.lost.get(name)?, title(name));
        Some(match row.calls {
            1 => title.to_owned(),
            _ if is_worse(name, &row.kmpart, &row.original) => {
                format!("{title} (overall, and in {calls} of the calls)")
            }
            _ => format!("{title} (only in {calls} of the calls)"),
        })
    });
    match Vec::from_iter(losses).join(", ").as_str() {
        "" => "kmpart was at least as good in every column.".into(),
        losses => format!("kmpart lost on {losses}."),
    }
}
