//! The golden values of the sites whose rate from 1 to 0 is not that from 0 to 1.

use std::ops::Range;

use bitvec::vec::BitVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::batch::Batch;
use crate::netlist::{Netlist, NodeId};
use crate::sim::Half;
use crate::sim::program::{ProgramRun, watch};
use crate::{Monitor, Result};

/// For the polar faults of a batch, the cycles in which their sites are 0.
pub struct Zeros {
    /// For each fault of the batch, its first bit and its first cycle. Empty if none is polar.
    starts: Vec<Option<(usize, u32)>>,
    bits: BitVec,
}

impl Zeros {
    pub fn of(
        netlist: &Netlist,
        run: &ProgramRun,
        batch: &Batch,
        monitor: &Monitor,
    ) -> Result<Self> {
        let span = batch.span();
        let mut zeros =
            Self { starts: Vec::new(), bits: BitVec::repeat(false, batch.polar.len() * span) };
        if batch.polar.is_empty() {
            return Ok(zeros);
        }
        zeros.starts.resize(batch.injections.len(), None);
        let mut watched = IndexSet::<NodeId, FxBuildHasher>::default();
        let mut faults: Vec<_> = (batch.polar.iter().enumerate())
            .map(|(place, &at)| {
                let injection = &batch.injections[at as usize];
                let (fault, first) = (&injection.fault, injection.cycles.start);
                zeros.starts[at as usize] = Some((place * span, first));
                // An upset at the start of a cycle meets the value of its first step.
                let is_early = fault.is_upset() && fault.half != Some(Half::Second);
                (first, place * span, watched.insert_full(fault.sites()[0]).0, is_early)
            })
            .collect();
        faults.sort_unstable();
        watch(netlist, run, &Vec::from_iter(watched), None, &mut |step, values| {
            let cycle = run.cycle_of(step);
            if cycle < run.cycles {
                let steps = run.steps_of(cycle);
                let begun = &faults[..faults.partition_point(|fault| fault.0 <= cycle)];
                let ended = begun.partition_point(|fault| (cycle - fault.0) as usize >= span);
                for &(first, bit, node, is_early) in &begun[ended..] {
                    if step == if is_early { steps.start } else { steps.end - 1 } {
                        let is_zero = values[node / 64] >> (node % 64) & 1 == 0;
                        zeros.bits.set(bit + (cycle - first) as usize, is_zero);
                    }
                }
            }
            monitor.check()
        })?;
        Ok(zeros)
    }

    /// In how many of `cycles` the site of a fault is 0. For a fault that is not polar, in none.
    pub fn count(&self, fault: usize, cycles: &Range<u32>) -> u32 {
        let Some(&Some((bit, first))) = self.starts.get(fault) else { return 0 };
        self.bits[bit + (cycles.start - first) as usize..][..cycles.len()].count_ones() as u32
    }
}
