//! How many threads a call may use when its caller does not say, and on which cores.

mod affinity;
mod allocation;
mod launcher;
mod lease;
#[cfg(target_os = "linux")]
mod openmp;
mod quota;
mod variables;

pub use affinity::CoreSet;
use launcher::LocalRanks;
pub use lease::Lease;
use lease::Ledger;
use quota::{UNLIMITED, process_quota};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use variables::{Lookup, environment, file, number, positive};

/// The number of cores that are really ours.
pub fn default_threads() -> usize {
    choose(&environment, Machine::observe)
}

/// This process's number in a parallel job, if a launcher started it.
pub fn rank() -> Option<usize> {
    launcher::rank(&environment)
}

/// The id of the process that started this rank and the others on its node, if there are others.
pub fn launcher_id() -> Option<u32> {
    LocalRanks::find(&environment).filter(|ranks| ranks.count > 1)?.launcher(&environment, &file)
}

/// The threads for a call that has work for `useful`: the `requested` ones, or for 0 those of the
/// default that no other call is using.
pub fn lease(requested: usize, useful: usize) -> Lease<'static> {
    static LEDGER: Ledger = Ledger::new();
    match requested {
        0 => LEDGER.lease(useful, default_threads()),
        _ => LEDGER.lease(useful.min(requested), UNLIMITED),
    }
}

/// The cores that the process was given, where the system has affinities.
pub fn of_process() -> Option<CoreSet> {
    let cores = CoreSet::of_this_thread();
    #[cfg(target_os = "linux")]
    let cores = cores.map(openmp::unpinned);
    cores
}

/// What the system lets us run on, in cores.
#[derive(Clone, Copy)]
struct Machine {
    /// The process's own cores.
    own: usize,
    /// The cores that a rank's launcher shared out.
    launcher: usize,
    /// The cgroup's quota, rounded up.
    quota: usize,
}

impl Machine {
    fn observe(ranks: Option<LocalRanks>) -> Self {
        let own = of_process().map_or_else(online_cores, |cores| cores.count());
        let launcher = ranks.and_then(launcher_cores).unwrap_or(own);
        Self { own, launcher, quota: process_quota() }
    }
}

fn choose(variable: Lookup, machine: impl FnOnce(Option<LocalRanks>) -> Machine) -> usize {
    if let Some(threads) = number(variable, "KMPART_THREADS") {
        return threads;
    }
    let ranks = LocalRanks::find(variable);
    let Machine { own, launcher, quota } = machine(ranks);
    // A list gives the counts of nested regions, the outermost first.
    let openmp = variable("OMP_NUM_THREADS").and_then(|list| positive(list.split(',').next()?));
    let of_job = allocation::on_this_node(variable, &file).map_or(quota, |cores| cores.min(quota));
    // Ranks that are bound to cores of their own have no more than this share to begin with.
    let fair_share = ranks.map(|ranks| launcher.max(own).min(of_job) / ranks.count);
    let of_process = ["OMP_THREAD_LIMIT", "SLURM_CPUS_PER_TASK"].map(|name| number(variable, name));
    let limits = [openmp, fair_share].into_iter().chain(of_process).flatten();
    limits.fold(own.min(of_job), usize::min).max(1)
}

/// The launcher is looked for once, because that takes several files.
fn launcher_cores(ranks: LocalRanks) -> Option<usize> {
    static LAUNCHER: AtomicU32 = AtomicU32::new(0);
    if LAUNCHER.load(Relaxed) == 0 {
        LAUNCHER.store(ranks.launcher(&environment, &file)?, Relaxed);
    }
    CoreSet::of(LAUNCHER.load(Relaxed)).map(|cores| cores.count())
}

fn online_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[cfg(test)]
mod tests {
    use super::launcher::LOCAL_RANK_COUNTS;
    use super::variables::table;
    use super::*;

    const NODE: Machine = Machine { own: 64, launcher: 64, quota: UNLIMITED };

    fn threads(machine: Machine, variables: &[(&str, &str)]) -> usize {
        choose(&table(variables), |_| machine)
    }

    #[test]
    fn the_tightest_of_affinity_quota_and_openmp_wins() {
        assert_eq!(threads(NODE, &[]), 64);
        assert_eq!(threads(Machine { own: 6, ..NODE }, &[]), 6);
        assert_eq!(threads(Machine { quota: 3, ..NODE }, &[]), 3);
        assert_eq!(threads(NODE, &[("OMP_NUM_THREADS", "4,2")]), 4);
        assert_eq!(threads(NODE, &[("OMP_NUM_THREADS", "500")]), 64);
    }

    #[test]
    fn kmpart_threads_overrides_everything_unless_it_is_nonsense() {
        let small = Machine { own: 2, launcher: 2, quota: 1 };
        assert_eq!(threads(small, &[("KMPART_THREADS", " 7 "), ("OMP_NUM_THREADS", "1")]), 7);
        for nonsense in ["", "0", "-2", "many"] {
            let variables = [("KMPART_THREADS", nonsense), ("OMP_NUM_THREADS", nonsense)];
            assert_eq!(threads(NODE, &variables), 64);
        }
    }

    #[test]
    fn ranks_divide_the_cores_that_they_share() {
        for name in LOCAL_RANK_COUNTS {
            assert_eq!(threads(NODE, &[(name, "16")]), 4);
        }
        let ranks = [("OMPI_COMM_WORLD_LOCAL_SIZE", "8")];
        assert_eq!(threads(Machine { own: 32, ..NODE }, &ranks), 8, "bound to a socket");
        assert_eq!(threads(Machine { quota: 16, ..NODE }, &ranks), 2);
        assert_eq!(threads(Machine { own: 2, launcher: 2, ..NODE }, &ranks), 1);
    }

    #[test]
    fn ranks_keep_the_cores_that_they_are_bound_to() {
        assert_eq!(threads(Machine { own: 8, ..NODE }, &[("MPI_LOCALNRANKS", "8")]), 8);
    }

    #[test]
    fn slurm_steps_share_their_allocation() {
        let step = |node| {
            let tasks = ("SLURM_STEP_TASKS_PER_NODE", "4(x2),2");
            let variables = [tasks, ("SLURM_NODEID", node), ("SLURM_CPUS_ON_NODE", "8")];
            threads(Machine { own: 8, ..NODE }, &variables)
        };
        assert_eq!(["0", "1", "2"].map(step), [2, 2, 4]);
        assert_eq!(threads(NODE, &[("SLURM_TASKS_PER_NODE", "64")]), 64, "a batch script");
    }

    #[test]
    fn a_job_that_nothing_pins_keeps_to_its_allocation() {
        let per_process = ["SLURM_CPUS_PER_TASK", "OMP_THREAD_LIMIT"];
        let per_node = ["SLURM_CPUS_ON_NODE", "LSB_DJOB_NUMPROC", "NSLOTS", "PBS_NUM_PPN"];
        for name in per_process.into_iter().chain(per_node) {
            for (value, expected) in [("1", 1), ("8", 8), ("500", 64), ("0", 64), ("all", 64)] {
                assert_eq!(threads(NODE, &[(name, value)]), expected, "{name}={value}");
            }
            assert_eq!(threads(NODE, &[(name, "1"), ("KMPART_THREADS", "5")]), 5);
            let expected = if per_node.contains(&name) { 2 } else { 8 };
            assert_eq!(threads(NODE, &[(name, "8"), ("MPI_LOCALNRANKS", "4")]), expected, "{name}");
        }
    }

    #[test]
    fn a_launcher_inside_each_task_does_not_hide_the_others() {
        let step = [("SLURM_STEP_TASKS_PER_NODE", "16"), ("LOCAL_WORLD_SIZE", "1")];
        assert_eq!(threads(NODE, &step), 4);
        let step = [("SLURM_STEP_TASKS_PER_NODE", "1"), ("LOCAL_WORLD_SIZE", "8")];
        assert_eq!(threads(NODE, &step), 8);
    }

    #[test]
    fn flux_tasks_share_the_cores_of_their_shell() {
        let job = [("FLUX_JOB_SIZE", "31"), ("FLUX_JOB_NNODES", "2")];
        assert_eq!(threads(NODE, &job), 4);
        assert_eq!(threads(Machine { own: 4, ..NODE }, &job), 4, "cpu-affinity=per-task");
        for outer in ["SLURM_STEP_TASKS_PER_NODE", "MPI_LOCALNRANKS"] {
            assert_eq!(threads(NODE, &[job[0], job[1], (outer, "1")]), 4, "started by {outer}");
        }
    }

    #[test]
    fn this_machine_has_at_least_the_cores_that_std_finds() {
        let machine = Machine::observe(None);
        assert!(machine.own.min(machine.quota) >= online_cores());
    }
}
