//! The CPU time that the process's cgroup allows, in cores.

use super::variables::{Lookup, file, positive};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub const UNLIMITED: usize = usize::MAX;

/// The quota, read once because that takes several files. There is no lock for `fork` to copy.
pub fn process_quota() -> usize {
    static QUOTA: AtomicUsize = AtomicUsize::new(0);
    if QUOTA.load(Relaxed) == 0 {
        QUOTA.store(cgroup_quota(&file), Relaxed);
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
    use crate::runtime::cores::variables::table;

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
}
