//! Turns straight-line code into AVX2 or AVX-512 machine code. This is the crate's only `unsafe` code.

use std::marker::PhantomData;

use memmap2::{Mmap, MmapMut};

use super::{Instruction, Lanes, Operator, REGISTERS};
use crate::sim::SimdPath;
use crate::sim::block::Block;

#[cfg(target_arch = "x86_64")]
type Function = extern "sysv64" fn(*mut u8);
/// On any other processor there is no code to call.
#[cfg(not(target_arch = "x86_64"))]
type Function = fn(*mut u8);

/// The content of one register. Its alignment is its size.
pub trait Slot: Copy {
    /// The instructions that have such registers.
    const PATH: SimdPath;
    const WORDS: usize = size_of::<Self>() / 8;
    fn words(&mut self) -> &mut [u64];
}

impl Slot for Lanes {
    const PATH: SimdPath = SimdPath::Avx2;

    #[inline(always)]
    fn words(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Slot for Block<1> {
    const PATH: SimdPath = SimdPath::Avx512;

    #[inline(always)]
    fn words(&mut self) -> &mut [u64] {
        &mut self.0[0]
    }
}

/// Each section is a function that takes the address of the slots in `rdi`.
pub struct Native<T> {
    text: Mmap,
    entries: Vec<usize>,
    /// The code touches no slot from this one on.
    slots: usize,
    slot: PhantomData<T>,
}

impl<T: Slot> Native<T> {
    /// There is none if `path` or the processor lacks the instructions, a slot is out of reach of a 32-bit offset, or
    /// the system allows no generated code.
    pub fn new<'a>(
        sections: impl Iterator<Item = &'a [Instruction]> + Clone,
        path: SimdPath,
    ) -> Option<Self> {
        let slots = sections.clone().flatten().map(|it| it.to.max(it.b) as usize + 1).max()?;
        let can_run = cfg!(target_arch = "x86_64")
            && [T::PATH, SimdPath::Avx512].contains(&path)
            && SimdPath::available().contains(&T::PATH);
        if !can_run || slots * size_of::<T>() > i32::MAX as usize {
            return None;
        }
        let (mut bytes, mut entries) = (Vec::new(), Vec::new());
        for section in sections {
            entries.push(bytes.len());
            section.iter().for_each(|&instruction| encode::<T>(instruction, &mut bytes));
            // vzeroupper; ret
            bytes.extend([0xc5, 0xf8, 0x77, 0xc3]);
        }
        let mut text = MmapMut::map_anon(bytes.len()).ok()?;
        text.copy_from_slice(&bytes);
        Some(Self { text: text.make_exec().ok()?, entries, slots, slot: PhantomData })
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn run(&self, section: usize, slots: &mut [T]) {
        assert!(slots.len() >= self.slots);
        let entry = self.text[self.entries[section]..].as_ptr();
        // SAFETY: `entry` starts a function that `new` wrote, for this processor. It has no
        // jumps, changes only vector registers, which this convention lets it, and touches only
        // the first `self.slots` slots, which are borrowed and aligned.
        unsafe {
            let function: Function = std::mem::transmute(entry);
            function(slots.as_mut_ptr().cast());
        }
    }
}

/// Appends `vmovaps`, `vandps`, `vandnps`, `vorps` or `vxorps` on a whole slot.
fn encode<T: Slot>(Instruction { operator, to, a, b }: Instruction, bytes: &mut Vec<u8>) {
    let is_register = |slot: u32| (slot as usize) < REGISTERS;
    let (opcode, register, mut source, mut other) = match operator {
        Operator::Copy if is_register(to) => (0x28, to, 0, b),
        Operator::Copy => (0x29, b, 0, to),
        Operator::And => (0x54, to, a.into(), b),
        Operator::AndNot => (0x55, to, a.into(), b),
        Operator::Or => (0x56, to, a.into(), b),
        Operator::Xor => (0x57, to, a.into(), b),
    };
    assert!(is_register(register) && is_register(source));
    // The short prefix cannot name one of the upper eight registers as the last operand.
    if is_register(other) && other > source && matches!(opcode, 0x54 | 0x56 | 0x57) {
        (source, other) = (other, source);
    }
    let (register, source) = (register as u8, source as u8);
    let (high, tail) = ((!register & 8) << 4, (!source & 15) << 3 | 0b100);
    let (is_wide, is_upper) = (T::PATH == SimdPath::Avx512, is_register(other) && other >= 8);
    if is_wide {
        bytes.extend([0x62, high | u8::from(!is_upper) << 5 | 0b0101_0001, tail, 0x48, opcode]);
    } else if is_upper {
        bytes.extend([0xc4, high | 0b0100_0001, tail, opcode]);
    } else {
        bytes.extend([0xc5, high | tail, opcode]);
    }
    if is_register(other) {
        bytes.push(0b1100_0000 | (register & 7) << 3 | other as u8 & 7);
    } else if is_wide && other < 128 {
        // This short offset counts whole slots.
        bytes.extend([0b0100_0111 | (register & 7) << 3, other as u8]);
    } else {
        bytes.push(0b1000_0111 | (register & 7) << 3);
        bytes.extend((other * size_of::<T>() as u32).to_le_bytes());
    }
}
