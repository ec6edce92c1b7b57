//! What this machine gives the worker.

use std::{fs, path::Path};

pub fn name() -> String {
    let host = staircase_proto::words::printable(&gethostname::gethostname().to_string_lossy(), 80);
    format!("{host}-{}", std::process::id())
}

fn slurm(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.parse().ok().filter(|&number| number > 0)
}

/// The cores that this process may use, within its Slurm allocation if it has one.
pub fn threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let allocated = slurm("SLURM_CPUS_PER_TASK").or_else(|| slurm("SLURM_CPUS_ON_NODE"));
    allocated.map_or(cores, |allocated| cores.min(allocated as usize))
}

/// The physical memory, or the tightest limit of this process's control groups and its Slurm
/// allocation. Where none is known, there is no limit.
pub fn memory() -> u64 {
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let by_core = || Some(slurm("SLURM_MEM_PER_CPU")?.saturating_mul(threads() as u64));
    let mebibytes = slurm("SLURM_MEM_PER_NODE").or_else(by_core).unwrap_or(u64::MAX);
    memory_from(&read("/proc/meminfo"), &read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup"))
        .min(mebibytes.saturating_mul(1 << 20))
}

fn memory_from(meminfo: &str, groups: &str, mount: &Path) -> u64 {
    let physical = meminfo.lines().find_map(|line| {
        let kibibytes = line.strip_prefix("MemTotal:")?.trim_end_matches("kB").trim();
        kibibytes.parse::<u64>().ok()?.checked_mul(1024)
    });
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|c| c == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &Path| {
            fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.chain(physical).min().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_on_the_way_up_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "5000"),
            ("memory/memory.limit_in_bytes", "7000"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{limit}\n")).unwrap();
        }
        let memory =
            |groups| memory_from("MemTotal:    8 kB\nMemFree: 1 kB\n", groups, mount.path());
        assert_eq!(memory("0::/job/step\n"), 5000);
        assert_eq!(memory("3:cpu:/a\n2:memory:/elsewhere\n"), 7000);
        assert_eq!(memory("0::/\n"), 8192);
    }
}
