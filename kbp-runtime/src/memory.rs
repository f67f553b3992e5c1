//! How much memory the process can count on.

use std::sync::OnceLock;

use kbp_model::limits::address_space;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

const WHERE_UNKNOWN: u64 = 4 << 30;

/// Three quarters of the memory that was free at first use, within the limits of the process.
#[must_use]
pub fn default_memory() -> usize {
    static BYTES: OnceLock<usize> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let found = Readings::take().unwrap_or_default();
        let readings = Readings { address_space: address_space().map(|all| all as u64), ..found };
        usize::try_from(readings.free() / 4 * 3).unwrap_or(usize::MAX / 2)
    })
}

/// What the operating system says, in bytes.
#[derive(Clone, Copy, Default)]
struct Readings {
    total: u64,
    used: u64,
    available: u64,
    /// What is left in the process's control group, such as a container or a job under Slurm.
    left_in_group: Option<u64>,
    address_space: Option<u64>,
}

impl Readings {
    fn take() -> Option<Self> {
        let mut machine = System::new().ok()?;
        machine.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let group = sysinfo::get_current_pid().ok().and_then(|id| {
            let nothing = ProcessRefreshKind::nothing().without_tasks();
            let _ =
                machine.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, nothing);
            machine.process(id)?.cgroup_limits()
        });
        let group = group.or_else(|| machine.cgroup_limits());
        Some(Self {
            total: machine.total_memory(),
            used: machine.used_memory(),
            available: machine.available_memory(),
            // The group's own figure for free memory counts cached files as used.
            left_in_group: group.map(|group| group.total_memory.saturating_sub(group.rss)),
            address_space: None,
        })
    }

    fn free(self) -> u64 {
        // On macOS, "available" includes pages that are in active use.
        let unused = self.available.min(self.total.saturating_sub(self.used));
        let on_machine = if unused > 0 { unused } else { WHERE_UNKNOWN };
        // The other half is for stacks, code, and what the allocator reserves.
        let mappable = self.address_space.map(|all| all / 2);
        [self.left_in_group, mappable].into_iter().flatten().fold(on_machine, u64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::{Readings, WHERE_UNKNOWN};

    #[test]
    fn the_tightest_bound_decides() {
        let linux = Readings { total: 160, used: 60, available: 100, ..Readings::default() };
        assert_eq!(linux.free(), 100);
        assert_eq!(Readings { available: 140, ..linux }.free(), 100, "as macOS reports it");
        assert_eq!(Readings { left_in_group: Some(20), ..linux }.free(), 20);
        assert_eq!(Readings { left_in_group: Some(150), ..linux }.free(), 100);
        assert_eq!(Readings { address_space: Some(20), ..linux }.free(), 10);
        assert_eq!(Readings::default().free(), WHERE_UNKNOWN);
    }
}
