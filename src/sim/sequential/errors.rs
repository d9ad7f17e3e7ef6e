//! A block of faulty runs, as the stored bits in which they differ from the golden run.

use crate::sim::block::Block;

#[derive(Clone)]
pub struct ErrorBlock<const N: usize> {
    /// The lanes that have a wrong bit.
    pub live: Block<N>,
    /// Where the log keeps the outcome of each lane.
    pub entry: u32,
    /// Each register that is wrong in some lane, with its place in `planes`.
    registers: Vec<(u32, u32)>,
    planes: Vec<Block<N>>,
}

impl<const N: usize> ErrorBlock<N> {
    pub fn new(entry: u32) -> Self {
        Self { live: Block::ZEROS, entry, registers: Vec::new(), planes: Vec::new() }
    }

    /// The number of registers that are wrong in some lane.
    pub fn width(&self) -> usize {
        self.registers.len()
    }

    /// The blocks of memory that it takes.
    pub fn size(&self) -> usize {
        1 + self.planes.capacity()
    }

    /// Each register that is wrong, with the lanes in which it is.
    pub fn bits(&self) -> impl Iterator<Item = (u32, &Block<N>)> {
        self.registers.iter().map(|&(register, place)| (register, &self.planes[place as usize]))
    }

    pub fn clear(&mut self) {
        self.live = Block::ZEROS;
        self.registers.clear();
        self.planes.clear();
    }

    /// Adds a register that is not in the block yet.
    pub fn push(&mut self, register: u32, wrong: Block<N>) {
        self.live.include(&wrong, &wrong);
        self.registers.push((register, self.planes.len() as u32));
        self.planes.push(wrong);
    }

    /// Puts the registers in rising order, which the methods below need.
    pub fn sort(&mut self) {
        self.registers.sort_unstable();
    }

    /// Makes `register` wrong in the lanes of `wrong`.
    pub fn add(&mut self, register: u32, wrong: Block<N>) {
        self.live.include(&wrong, &wrong);
        match self.registers.binary_search_by_key(&register, |&(known, _)| known) {
            Ok(at) => self.planes[self.registers[at].1 as usize].include(&wrong, &wrong),
            Err(at) => {
                self.registers.insert(at, (register, self.planes.len() as u32));
                self.planes.push(wrong);
            }
        }
    }

    /// Those of `lanes` in which both blocks have the same wrong bits, if there are any.
    pub fn alike(&self, other: &Self, lanes: &Block<N>) -> Option<Block<N>> {
        let mut alike = lanes.shared(&other.live)?;
        let (mut mine, mut theirs) = (&self.registers[..], &other.registers[..]);
        let head = |list: &[(u32, u32)]| list.first().map_or(u32::MAX, |&(register, _)| register);
        while !(mine.is_empty() && theirs.is_empty()) {
            let register = head(mine).min(head(theirs));
            let (a, b) = (self.take(&mut mine, register), other.take(&mut theirs, register));
            if !alike.update(a, b, |alike, a, b| alike & !(a ^ b)) {
                return None;
            }
        }
        Some(alike)
    }

    /// The lanes of `register`, which is taken off the front of `rest` if it is there.
    fn take(&self, rest: &mut &[(u32, u32)], register: u32) -> &Block<N> {
        match **rest {
            [(first, place), ref others @ ..] if first == register => {
                *rest = others;
                &self.planes[place as usize]
            }
            _ => &Block::ZEROS,
        }
    }
}
