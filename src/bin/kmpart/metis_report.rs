//! Results laid out as METIS's programs print them, because scripts search for these lines.

use crate::session::Times;
use kmpart::io::GraphFile;
use kmpart::{Balance, Evaluation};

const WIDTH: usize = 78;

/// A report, built line by line.
pub struct MetisReport(String);

impl MetisReport {
    /// Opens a report with its section on the input, a `Graph` or a `Mesh`.
    pub fn new(input_kind: &str, name: &str, counts: &[(&str, usize)]) -> Self {
        let mut report = Self(format!("{:*<WIDTH$}\n", ""));
        report.line(concat!("kmpart ", env!("CARGO_PKG_VERSION"), ", in place of METIS 5"));
        report.section(&format!("{input_kind} Information"));
        let counts: String = counts.iter().map(|(what, n)| format!(", #{what}: {n}")).collect();
        report.line(format!(" Name: {name}{counts}"));
        report
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.0.extend([line.as_ref(), "\n"]);
    }

    pub fn section(&mut self, title: &str) {
        self.line(format!("\n{:-<WIDTH$}", format!("{title} ")));
    }

    /// Starts the section with a partition's results.
    pub fn partitioning_section(&mut self, is_recursive: bool) {
        self.section(if is_recursive {
            "Recursive Partitioning"
        } else {
            "Direct k-way Partitioning"
        });
    }

    /// gpmetis's lines on cut, balance, neighbours and connected components.
    pub fn evaluation(&mut self, graph: &GraphFile, facts: &Evaluation) {
        self.line(format!(" - Edgecut: {}, communication volume: {}.", facts.cut, facts.volume));
        self.line("\n - Balance:");
        for (constraint, balance) in facts.balance.iter().enumerate() {
            // The second figure is how much one vertex can change the first.
            let column =
                graph.vwgt.as_ref().map(|all| all[constraint..].iter().step_by(graph.ncon));
            let heaviest = column.and_then(Iterator::max).map_or(1.0, |&weight| weight as f64);
            let step = if balance.target > 0.0 { heaviest / balance.target } else { 0.0 };
            let ratio = balance.ratio;
            self.line(format!("     constraint #{constraint}:  {ratio:5.3} out of {step:5.3}"));
        }
        if let [Balance { part, weight, target, ratio, .. }] = facts.balance[..] {
            let desired = target as i64;
            self.line("\n - Most overweight partition:");
            self.line(format!(
                "     pid: {part}, actual: {weight}, desired: {desired}, ratio: {ratio:.2}."
            ));
        }
        let (least, mean, most) = min_mean_max(&facts.neighbours);
        self.line(format!(
            "\n - Subdomain connectivity: max: {most}, min: {least}, avg: {mean:.2}\n"
        ));
        self.components(facts);
    }

    fn components(&mut self, facts: &Evaluation) {
        let total: usize = facts.pieces.iter().sum();
        let disconnected = facts.pieces.iter().filter(|&&pieces| pieces > 1).count();
        if disconnected == 0 {
            self.line(" - Each partition is contiguous.");
        } else if facts.components == 1 {
            let most = min_mean_max(&facts.pieces).2;
            let part = facts.pieces.iter().take_while(|&&pieces| pieces < most).count();
            self.line(format!(" - There are {disconnected} non-contiguous partitions."));
            self.line(format!("   Total components after removing the cut edges: {total},"));
            self.line(format!("   max components: {most} for pid: {part}."));
        } else {
            let before = facts.components;
            self.line(format!(
                " - The original graph had {before} connected components and the resulting\n   \
                 partitioning after removing the cut edges has {total} components."
            ));
        }
    }

    /// The sections on time and memory. `step` is what the program does, such as `Ordering`.
    pub fn time_and_memory(&mut self, step: &str, times: Times) {
        self.section("Timing Information");
        let reporting = times.total.saturating_sub(times.files + times.computing);
        let rows = [
            ("I/O", times.files, ""),
            (step, times.computing, "   (METIS time)"),
            ("Reporting", reporting, ""),
        ];
        for (label, time, remark) in rows {
            let (label, seconds) = (format!("{label}:"), time.as_secs_f64());
            self.line(format!("  {label:<14}\t\t {seconds:7.3} sec{remark}"));
        }
        if let Some(megabytes) = peak_megabytes() {
            self.section("Memory Information");
            self.line(format!("  Max memory used:\t\t {megabytes:7.3} MB"));
        }
    }

    pub fn finish(self) -> String {
        format!("{}{:*<WIDTH$}\n", self.0, "")
    }
}

/// The least, the mean and the most of some counts.
pub fn min_mean_max(counts: &[usize]) -> (usize, f64, usize) {
    let mean = counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64;
    let all = || counts.iter().copied();
    (all().min().unwrap_or(0), mean, all().max().unwrap_or(0))
}

/// The most memory that the process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

/// A count as C's `%.3e` prints it.
pub fn scientific(count: f64) -> String {
    let text = format!("{count:.3e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{digits}e+{exponent:0>2}")
}
