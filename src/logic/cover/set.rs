//! Sets of numbers: one machine word for the usual small ones, and a sorted list for the rest.
//!
//! A plain bit vector would make every cube of a design with thousands of registers as long as
//! the design is wide, although it names only a few of them.

/// The members below this are bits of a word.
pub const INLINE: usize = u128::BITS as usize;

/// A set of numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set {
    low: u128,
    high: Vec<u32>,
}

impl Set {
    pub fn contains(&self, member: usize) -> bool {
        if member < INLINE { self.low >> member & 1 == 1 } else { self.has_high(member as u32) }
    }

    fn has_high(&self, member: u32) -> bool {
        self.high.binary_search(&member).is_ok()
    }

    pub fn insert(&mut self, member: usize) {
        if member < INLINE {
            self.low |= 1 << member;
        } else if let Err(at) = self.high.binary_search(&(member as u32)) {
            self.high.insert(at, member as u32);
        }
    }

    /// Adds the members of `other`.
    #[inline]
    pub fn extend(&mut self, other: &Self) {
        self.low |= other.low;
        other.high.iter().for_each(|&member| self.insert(member as usize));
    }

    pub fn remove(&mut self, member: usize) {
        if member < INLINE {
            self.low &= !(1 << member);
        } else {
            self.high.retain(|&other| other as usize != member);
        }
    }

    pub fn len(&self) -> usize {
        self.low.count_ones() as usize + self.high.len()
    }

    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_empty()
    }

    /// The members in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let mut low = self.low;
        let bits = std::iter::from_fn(move || {
            let member = (low != 0).then(|| low.trailing_zeros() as usize)?;
            low &= low - 1;
            Some(member)
        });
        bits.chain(self.high.iter().map(|&member| member as usize))
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0 && self.high.iter().all(|&member| other.has_high(member))
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.low & other.low != 0 || self.high.iter().any(|&member| other.has_high(member))
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        let mut all = self.clone();
        all.extend(other);
        all
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self { low: self.low & other.low, high: self.high_where(other, true) }
    }

    #[inline]
    pub fn without(&self, other: &Self) -> Self {
        Self { low: self.low & !other.low, high: self.high_where(other, false) }
    }

    #[inline]
    fn high_where(&self, other: &Self, shared: bool) -> Vec<u32> {
        if self.high.is_empty() {
            return Vec::new();
        }
        self.high.iter().copied().filter(|&member| other.has_high(member) == shared).collect()
    }

    /// The set with each even number exchanged for the odd one above it, and the reverse.
    #[inline]
    pub(super) fn partners(&self) -> Self {
        let mut high = Vec::new();
        if !self.high.is_empty() {
            high.extend(self.high.iter().map(|member| member ^ 1));
            high.sort_unstable();
        }
        Self { low: swap_pairs(self.low), high }
    }

    /// Whether `self` meets the partners of `other`.
    #[inline]
    pub(super) fn meets_partners(&self, other: &Self) -> bool {
        swap_pairs(self.low) & other.low != 0
            || self.high.iter().any(|&member| other.has_high(member ^ 1))
    }
}

fn swap_pairs(bits: u128) -> u128 {
    const EVEN: u128 = u128::MAX / 3;
    (bits & EVEN) << 1 | bits >> 1 & EVEN
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}
