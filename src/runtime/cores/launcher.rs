//! The parallel job that this process is a rank of: how many ranks share the node, and who
//! started them.

use super::variables::{Lookup, number, positive};

/// Where Open MPI, MPICH and Intel MPI, MVAPICH, Cray's PALS and PMI, IBM's JSM and torchrun put
/// the number of ranks on this node.
pub const LOCAL_RANK_COUNTS: [&str; 7] = [
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "PALS_LOCAL_SIZE",
    "PMI_LOCAL_SIZE",
    "JSM_NAMESPACE_LOCAL_SIZE",
    "LOCAL_WORLD_SIZE",
];
/// Where they put a rank's number. Slurm comes last, since it often starts another launcher.
const RANKS: [&str; 8] = [
    "OMPI_COMM_WORLD_RANK",
    "PMI_RANK",
    "PMIX_RANK",
    "MV2_COMM_WORLD_RANK",
    "PALS_RANKID",
    "JSM_NAMESPACE_RANK",
    "FLUX_TASK_RANK",
    "SLURM_PROCID",
];
/// The search for the launcher gives up behind this many wrappers.
const MOST_WRAPPERS: usize = 32;

/// The ranks of this job on this node.
#[derive(Clone, Copy)]
pub struct LocalRanks {
    pub count: usize,
    /// The variable that told, which the launcher set for its ranks.
    pub variable: &'static str,
}

impl LocalRanks {
    pub fn find(variable: Lookup) -> Option<Self> {
        let read = |name| Some(Self { count: number(variable, name)?, variable: name });
        // Flux states only the totals, and hides both from batch scripts.
        let flux = read("FLUX_JOB_SIZE").map(|all| {
            let nodes = number(variable, "FLUX_JOB_NNODES").unwrap_or(1);
            Self { count: all.count.div_ceil(nodes), ..all }
        });
        // Only `srun` sets the step's variable: a batch script's serial programs keep all its cores.
        let name = "SLURM_STEP_TASKS_PER_NODE";
        let slurm = variable(name).and_then(|list| {
            let node = number(variable, "SLURM_NODEID").unwrap_or(0);
            Some(Self { count: slurm_tasks(&list, node)?, variable: name })
        });
        // Where one launcher starts another, one of the two starts a single process on each node.
        let others = LOCAL_RANK_COUNTS.into_iter().filter_map(read).chain(flux);
        slurm.into_iter().chain(others).max_by_key(|ranks| ranks.count)
    }

    /// The id of the launcher: the nearest ancestor that was not itself started with the
    /// launcher's variable. Those in between are wrappers, which are bound like the rank.
    pub fn launcher(self, variable: Lookup, file: Lookup) -> Option<u32> {
        let setting = format!("{}={}", self.variable, variable(self.variable)?);
        let parent_of = |process: &str| {
            let status = file(&format!("/proc/{process}/status"))?;
            positive(status.lines().find_map(|line| line.strip_prefix("PPid:"))?)
        };
        let is_wrapper = |process: usize| {
            let settings = file(&format!("/proc/{process}/environ")).unwrap_or_default();
            settings.split('\0').any(|entry| entry == setting)
        };
        let ancestors = std::iter::successors(parent_of("self"), |id| parent_of(&id.to_string()));
        ancestors.take(MOST_WRAPPERS).find(|&id| !is_wrapper(id)).map(|id| id as u32)
    }
}

/// This process's number in its job.
pub fn rank(variable: Lookup) -> Option<usize> {
    // torchrun's name is too common to be believed alone.
    let torchrun = variable("LOCAL_WORLD_SIZE").map(|_| "RANK");
    torchrun.into_iter().chain(RANKS).find_map(|name| variable(name)?.trim().parse().ok())
}

/// The entry for `node` in a list such as `4(x2),3`.
fn slurm_tasks(list: &str, mut node: usize) -> Option<usize> {
    for run in list.split(',') {
        let (tasks, nodes) = run.trim_end_matches(')').split_once("(x").unwrap_or((run, "1"));
        match node.checked_sub(positive(nodes)?) {
            Some(later) => node = later,
            None => return positive(tasks),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::cores::variables::table;

    #[test]
    fn the_launcher_is_found_behind_wrappers() {
        let variables = table(&[("MPI_LOCALNRANKS", "8")]);
        let launcher = |its_settings: &[(&str, &str)]| {
            let wrappers = [
                ("/proc/self/status", "Name:\tsolver\nPid:\t40\nPPid:\t30\n"),
                ("/proc/30/status", "PPid:\t20\n"),
                ("/proc/30/environ", "A=b\0MPI_LOCALNRANKS=8\0"),
                ("/proc/20/status", "PPid:\t10\n"),
                ("/proc/20/environ", "MPI_LOCALNRANKS=8\0"),
                ("/proc/10/status", "PPid:\t1\n"),
            ];
            let files = [&wrappers, its_settings].concat();
            LocalRanks::find(&variables).unwrap().launcher(&variables, &table(&files))
        };
        assert_eq!(launcher(&[("/proc/10/environ", "A=b\0")]), Some(10));
        assert_eq!(launcher(&[("/proc/10/environ", "MPI_LOCALNRANKS=1\0")]), Some(10), "nested");
        assert_eq!(launcher(&[]), Some(10), "a daemon of another user");
    }
}
