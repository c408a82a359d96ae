//! How much more memory this process may take.

use std::path::Path;

/// What one limit leaves free.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Headroom {
    pub bytes: u64,
    /// Where that is, as the end of a sentence.
    pub place: &'static str,
}

/// What the tightest limit leaves, unless none is known.
pub(super) fn headroom() -> Option<Headroom> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    headroom_in(
        Path::new("/"),
        Some(system.total_memory()).filter(|&bytes| bytes > 0),
    )
}

/// Linux tells of a process's limits in files under `root`. Other systems have none of those files.
fn headroom_in(root: &Path, machine: Option<u64>) -> Option<Headroom> {
    let read = |file| std::fs::read_to_string(root.join(file)).unwrap_or_default();
    let (limits, status) = (read("proc/self/limits"), read("proc/self/status"));
    let all = [
        (machine, "VmRSS:", "on this machine"),
        (
            cgroup_limit(root, &read("proc/self/cgroup")),
            "VmRSS:",
            "under the memory limit of this job or container",
        ),
        (
            number_after("Max address space", &limits),
            "VmSize:",
            "under this process's limit (ulimit -v)",
        ),
        (
            number_after("Max data size", &limits),
            "VmData:",
            "under this process's limit (ulimit -d)",
        ),
    ];
    let left = |(limit, usage, place): (Option<u64>, &str, _)| {
        let used = 1024 * number_after(usage, &status).unwrap_or(0);
        let bytes = limit?.saturating_sub(used);
        Some(Headroom { bytes, place })
    };
    all.into_iter().filter_map(left).min()
}

/// The lowest limit on the process's control group or any group above it. Slurm, for one, limits
/// the job and runs each step in a group below that.
fn cgroup_limit(root: &Path, memberships: &str) -> Option<u64> {
    let of_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &Path| {
            let text = std::fs::read_to_string(root.join(mount).join(group).join(file));
            text.ok()?.trim().parse::<u64>().ok()
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(limit).min()
    };
    memberships.lines().filter_map(of_hierarchy).min()
}

/// The number that follows `key` on its line. There is none where the line says `unlimited`.
fn number_after(key: &str, text: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts_less_what_is_in_use() {
        let root = tempfile::tempdir().unwrap();
        let write =
            |file: &str, text: &str| crate::files::write(&root.path().join(file), text).unwrap();
        let left = || headroom_in(root.path(), Some(9_000_000)).unwrap().bytes;
        assert_eq!(left(), 9_000_000);
        write(
            "proc/self/status",
            "VmSize:\t 3000 kB\nVmRSS:\t 1000 kB\nVmData:\t 2000 kB\n",
        );
        assert_eq!(left(), 9_000_000 - 1_024_000);

        write("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
        write("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
        write("sys/fs/cgroup/slurm/job_7/memory.max", "8000000\n");
        write("sys/fs/cgroup/slurm/job_8/memory.max", "1\n");
        assert_eq!(left(), 8_000_000 - 1_024_000);

        // In a container, the group that the host names is mounted as the root.
        write(
            "proc/self/cgroup",
            "5:cpu,cpuacct:/a\n4:memory:/docker/a\n0::/\n",
        );
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000000\n");
        assert_eq!(left(), 7_000_000 - 1_024_000);

        let limits = |data: &str| {
            format!(
                "Max data size  {data}  unlimited  bytes\nMax address space  8000000  9000000  bytes\n"
            )
        };
        write("proc/self/limits", &limits("unlimited"));
        assert_eq!(left(), 8_000_000 - 3_072_000);
        write("proc/self/limits", &limits("3000000"));
        assert_eq!(left(), 3_000_000 - 2_048_000);
    }
}
