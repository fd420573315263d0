//! The cores that a batch system has given the job on this node. Many sites do not enforce that
//! with an affinity mask or a quota.

use super::variables::{Lookup, number, positive};

/// The least that Slurm, Torque, LSF or Grid Engine states.
pub fn on_this_node(variable: Lookup, file: Lookup) -> Option<usize> {
    // LSF and Grid Engine count the slots on all of the job's hosts, and list the hosts elsewhere.
    let lsf = number(variable, "LSB_DJOB_NUMPROC").map(|total| {
        let list = variable("LSB_MCPU_HOSTS").unwrap_or_default();
        let words: Vec<&str> = list.split_whitespace().collect();
        let hosts = words.chunks_exact(2).filter_map(|pair| Some((pair[0], positive(pair[1])?)));
        share(total, &hosts.collect::<Vec<_>>(), file)
    });
    let grid_engine = number(variable, "NSLOTS").map(|total| {
        let list = variable("PE_HOSTFILE").and_then(|path| file(&path)).unwrap_or_default();
        let hosts = list.lines().filter_map(|line| {
            let mut words = line.split_whitespace();
            Some((words.next()?, positive(words.next()?)?))
        });
        match &hosts.collect::<Vec<_>>()[..] {
            [] => total.div_ceil(number(variable, "NHOSTS").unwrap_or(1)),
            hosts => share(total, hosts, file),
        }
    });
    let stated = ["SLURM_CPUS_ON_NODE", "PBS_NUM_PPN"].map(|name| number(variable, name));
    stated.into_iter().chain([lsf, grid_engine]).flatten().min()
}

/// This host's slots among `hosts`, or an even share of `total` if they go by other names.
fn share(total: usize, hosts: &[(&str, usize)], file: Lookup) -> usize {
    if hosts.len() < 2 {
        return total;
    }
    let own = file("/proc/sys/kernel/hostname").unwrap_or_default();
    let is_own = |host: &str| host.split('.').next() == own.trim().split('.').next();
    match hosts.iter().filter(|(host, _)| is_own(host)).map(|(_, slots)| slots).sum() {
        0 => total.div_ceil(hosts.len()),
        slots => total.min(slots),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::cores::variables::table;

    #[test]
    fn slots_on_other_hosts_do_not_count() {
        let hostfile =
            "a.example 2 all.q@a UNDEFINED\nb.example 7 all.q@b x\nb.example 3 big.q@b x\n";
        let on = |host, variables: &[(&str, &str)]| {
            let files = [("/proc/sys/kernel/hostname", host), ("/hosts", hostfile)];
            on_this_node(&table(variables), &table(&files))
        };
        let lsf = [("LSB_DJOB_NUMPROC", "12"), ("LSB_MCPU_HOSTS", "a 2 b 10 ")];
        assert_eq!(["a\n", "b.example\n", "c\n"].map(|host| on(host, &lsf)), [2, 10, 6].map(Some));
        let grid_engine = [("NSLOTS", "12"), ("NHOSTS", "2"), ("PE_HOSTFILE", "/hosts")];
        assert_eq!(["a\n", "b\n"].map(|host| on(host, &grid_engine)), [2, 10].map(Some));
        assert_eq!(on("a\n", &grid_engine[..2]), Some(6));
        assert_eq!(on("a\n", &[]), None);
    }
}
