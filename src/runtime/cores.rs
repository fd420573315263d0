//! How many threads a call may use when its caller does not say.

#![allow(unsafe_code)]

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Where Open MPI, MPICH and Intel MPI, MVAPICH, Cray's PALS and PMI, IBM's JSM and torchrun put
/// the number of ranks on this node.
const LOCAL_RANK_COUNTS: [&str; 7] = [
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "PALS_LOCAL_SIZE",
    "PMI_LOCAL_SIZE",
    "JSM_NAMESPACE_LOCAL_SIZE",
    "LOCAL_WORLD_SIZE",
];
const UNLIMITED: usize = usize::MAX;

/// The number of cores that are really ours.
pub fn default_threads() -> usize {
    choose(&|name| std::env::var(name).ok(), Machine::observe)
}

type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

/// What the system lets us run on, in cores.
#[derive(Clone, Copy)]
struct Machine {
    /// The calling thread's affinity, which new threads inherit.
    own: usize,
    /// The parent's affinity. For a rank, these are the cores that its launcher shared out.
    launcher: usize,
    /// The cgroup's quota, rounded up.
    quota: usize,
}

impl Machine {
    #[cfg(target_os = "linux")]
    fn observe() -> Self {
        let own = affinity(0).unwrap_or_else(online_cores);
        let launcher = affinity(std::os::unix::process::parent_id() as libc::pid_t).unwrap_or(own);
        Self { own, launcher, quota: process_quota() }
    }

    #[cfg(not(target_os = "linux"))]
    fn observe() -> Self {
        Self { own: online_cores(), launcher: online_cores(), quota: process_quota() }
    }
}

fn choose(variable: Lookup, machine: impl FnOnce() -> Machine) -> usize {
    if let Some(threads) = number(variable, "KMPART_THREADS") {
        return threads;
    }
    let Machine { own, launcher, quota } = machine();
    // A list gives the counts of nested regions, the outermost first.
    let openmp = variable("OMP_NUM_THREADS").and_then(|list| positive(list.split(',').next()?));
    // Ranks that are bound to cores of their own have no more than this share to begin with.
    let fair_share = local_ranks(variable).map(|ranks| {
        let allocated = number(variable, "SLURM_CPUS_ON_NODE").unwrap_or(UNLIMITED);
        launcher.min(allocated).max(own).min(quota) / ranks
    });
    [openmp, fair_share].into_iter().flatten().fold(own.min(quota), usize::min).max(1)
}

fn local_ranks(variable: Lookup) -> Option<usize> {
    let from_launcher = LOCAL_RANK_COUNTS.iter().find_map(|name| number(variable, name));
    // Only `srun` sets the step's variable: a batch script's serial programs keep all its cores.
    from_launcher.or_else(|| {
        let tasks = variable("SLURM_STEP_TASKS_PER_NODE")?;
        slurm_tasks(&tasks, number(variable, "SLURM_NODEID").unwrap_or(0))
    })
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

fn number(variable: Lookup, name: &str) -> Option<usize> {
    positive(&variable(name)?)
}

fn positive(text: &str) -> Option<usize> {
    text.trim().parse().ok().filter(|&count| count > 0)
}

fn online_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[cfg(target_os = "linux")]
fn affinity(process: libc::pid_t) -> Option<usize> {
    // Room for 8,192 cores, the kernel's own limit.
    let mut mask = [0u64; 128];
    // SAFETY: the kernel writes no more than the stated size.
    let status =
        unsafe { libc::sched_getaffinity(process, size_of_val(&mask), mask.as_mut_ptr().cast()) };
    (status == 0).then(|| mask.iter().map(|word| word.count_ones() as usize).sum())
}

/// The quota, read once because that takes several files. There is no lock for `fork` to copy.
fn process_quota() -> usize {
    static QUOTA: AtomicUsize = AtomicUsize::new(0);
    if QUOTA.load(Relaxed) == 0 {
        QUOTA.store(cgroup_quota(&|path| std::fs::read_to_string(path).ok()), Relaxed);
    }
    QUOTA.load(Relaxed)
}

/// The tightest quota of this process's cgroup and its ancestors, in either cgroup version.
fn cgroup_quota(read: Lookup) -> usize {
    let cores = |quota: &str, period: &str| Some(positive(quota)?.div_ceil(positive(period)?));
    let quota_of = |controllers: &str, group: &Path| {
        let group = group.display();
        if controllers.is_empty() {
            let limit = read(&format!("/sys/fs/cgroup{group}/cpu.max"))?;
            limit.split_once(' ').and_then(|(quota, period)| cores(quota, period))
        } else {
            let file = |name| read(&format!("/sys/fs/cgroup/cpu{group}/cpu.cfs_{name}_us"));
            cores(&file("quota")?, &file("period")?)
        }
    };
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    groups
        .lines()
        .filter_map(|line| line.split_once(':')?.1.split_once(':'))
        .filter(|(controllers, _)| controllers.split(',').any(|name| matches!(name, "" | "cpu")))
        .flat_map(|(controllers, group)| {
            Path::new(group).ancestors().filter_map(move |group| quota_of(controllers, group))
        })
        .fold(UNLIMITED, usize::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODE: Machine = Machine { own: 64, launcher: 64, quota: UNLIMITED };

    fn table<'a>(entries: &'a [(&str, &str)]) -> impl Fn(&str) -> Option<String> + 'a {
        move |key| {
            let found = entries.iter().find(|(name, _)| Path::new(name) == Path::new(key));
            found.map(|(_, value)| value.to_string())
        }
    }

    fn threads(machine: Machine, variables: &[(&str, &str)]) -> usize {
        choose(&table(variables), || machine)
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
    fn quotas_come_from_either_cgroup_version_and_any_ancestor() {
        let unified = [
            ("/proc/self/cgroup", "0::/jobs/ours\n"),
            ("/sys/fs/cgroup/jobs/ours/cpu.max", "max 100000\n"),
            ("/sys/fs/cgroup/jobs/cpu.max", "250000 100000\n"),
        ];
        assert_eq!(cgroup_quota(&table(&unified)), 3);
        let container = [
            ("/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/not/mounted/here\n"),
            ("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n"),
            ("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"),
        ];
        assert_eq!(cgroup_quota(&table(&container)), 2);
        assert_eq!(cgroup_quota(&table(&[])), UNLIMITED);
    }

    #[test]
    fn this_machine_has_at_least_the_cores_that_std_finds() {
        let machine = Machine::observe();
        assert!(machine.own.min(machine.quota) >= online_cores());
    }
}
