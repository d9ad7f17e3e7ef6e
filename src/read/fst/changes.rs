//! A block of changes, which FST stores signal by signal, put back into the order of time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use indexmap::IndexMap;

use super::bytes::{Bytes, Packing};
use crate::Result;
use crate::read::activity::Listener;
use crate::read::limits::FILE_BYTES;

/// The unpacked changes that are wanted, and each wanted signal with its index into them.
type Waves = (Vec<Vec<u8>>, Vec<(u32, usize)>);

/// Where a signal's changes are in a block.
#[derive(Clone)]
enum Place {
    Unchanged,
    Own(Range<usize>),
    /// Its changes are the same as those of the signal with this number.
    Like(usize),
}

pub struct Player<'a, L> {
    widths: &'a [u32],
    listener: &'a mut L,
    /// Absent before the first block.
    time: Option<u64>,
    value: Vec<u8>,
}

impl<'a, L: Listener> Player<'a, L> {
    pub fn new(widths: &'a [u32], listener: &'a mut L) -> Self {
        Self { widths, listener, time: None, value: Vec::new() }
    }

    /// Plays one block. Returns `None` if it is damaged, or else the listener's result.
    pub fn block(&mut self, mut bytes: Bytes, signed_places: bool) -> Option<Result<()>> {
        let (start, _, _) = (bytes.fixed()?, bytes.fixed()?, bytes.fixed()?);
        let (size, packed, _) = (bytes.varint()?, bytes.varint()?, bytes.varint()?);
        let packed = bytes.take(packed)?;
        if self.time.is_none() {
            self.time = Some(start);
            self.first_values(Bytes(&Packing::ZlibOrPlain.unpack(packed, size)?));
        }
        bytes.varint()?;
        let times = times(&mut bytes)?;
        let size = bytes.take_last(8)?.fixed()?;
        let table = bytes.take_last(size)?;
        let places = places(table, signed_places, bytes.0.len(), self.widths.len())?;
        let (waves, users) = self.waves(bytes.0, &places)?;

        // The next change of each signal, by its index into `times`.
        let mut cursors: Vec<Bytes> = users.iter().map(|user| Bytes(&waves[user.1])).collect();
        let mut queue = BinaryHeap::new();
        for (user, &(signal, _)) in users.iter().enumerate() {
            queue.extend(self.delay(signal, cursors[user]).map(|index| Reverse((index, user))));
        }
        while let Some(Reverse((index, user))) = queue.pop() {
            let time = Some(*times.get(usize::try_from(index).ok()?)?);
            if std::mem::replace(&mut self.time, time) != time
                && let Err(error) = self.listener.end_step()
            {
                return Some(Err(error));
            }
            let signal = users[user].0;
            self.change(signal, &mut cursors[user])?;
            if let Some(delay) = self.delay(signal, cursors[user]) {
                queue.push(Reverse((index.checked_add(delay)?, user)));
            }
        }
        Some(Ok(()))
    }

    fn first_values(&mut self, mut frame: Bytes) {
        for (signal, &width) in (0..).zip(self.widths) {
            let Some(value) = frame.take(width.into()) else { return };
            if self.listener.wants(signal) {
                self.listener.change(signal, value);
            }
        }
    }

    fn waves(&self, data: &[u8], places: &[Place]) -> Option<Waves> {
        let packing = match data.first()? {
            b'4' => Packing::Lz4,
            b'F' => Packing::FastLz,
            _ => Packing::Zlib,
        };
        let (mut waves, mut users, mut total) = (IndexMap::new(), Vec::new(), 0);
        for (signal, place) in (0..).zip(places).filter(|&(signal, _)| self.listener.wants(signal))
        {
            let place = if let &Place::Like(other) = place { places.get(other)? } else { place };
            let Place::Own(range) = place else { continue };
            if !waves.contains_key(&range.start) {
                let mut bytes = Bytes(data.get(range.clone())?);
                let wave = match bytes.varint()? {
                    0 => bytes.0.to_vec(),
                    size => packing.unpack(bytes.0, size)?,
                };
                total = Some(total + wave.len() as u64).filter(|&total| total <= FILE_BYTES)?;
                waves.insert(range.start, wave);
            }
            users.push((signal, waves.get_index_of(&range.start)?));
        }
        Some((waves.into_values().collect(), users))
    }

    /// The steps until the next change in `wave`, if it has another.
    fn delay(&self, signal: u32, mut wave: Bytes) -> Option<u64> {
        let head = wave.varint()?;
        Some(head >> if self.widths[signal as usize] == 1 { 2 << (head & 1) } else { 1 })
    }

    fn change(&mut self, signal: u32, wave: &mut Bytes) -> Option<()> {
        let (head, width) = (wave.varint()?, self.widths[signal as usize] as usize);
        self.value.clear();
        match (width, head & 1) {
            (1, 0) => self.value.push(b'0' + (head >> 1 & 1) as u8),
            (1, _) => self.value.push(b"xzhuwl-?"[(head >> 1 & 7) as usize]),
            (_, 0) => {
                let bits = wave.take(width.div_ceil(8) as u64)?;
                self.value.extend((0..width).map(|at| b'0' + (bits[at / 8] >> (7 - at % 8) & 1)));
            }
            _ => self.value.extend(wave.take(width as u64)?),
        }
        self.listener.change(signal, &self.value);
        Some(())
    }
}

/// Takes the table of times off the end of a block.
fn times(block: &mut Bytes) -> Option<Vec<u64>> {
    let mut sizes = block.take_last(24)?;
    let (size, packed, count) = (sizes.fixed()?, sizes.fixed()?, sizes.fixed()?);
    let steps = Packing::ZlibOrPlain.unpack(block.take_last(packed)?.0, size)?;
    let (mut steps, mut time) = (Bytes(&steps), 0u64);
    let next = |_| {
        time = time.checked_add(steps.varint()?)?;
        Some(time)
    };
    (0..count.min(FILE_BYTES / 8)).map(next).collect()
}

/// The places of at most `signals` signals in `size` bytes. Each ends where the next one starts.
fn places(mut table: Bytes, signed: bool, size: usize, signals: usize) -> Option<Vec<Place>> {
    let (mut places, mut start, mut last_own, mut like) = (Vec::new(), 0usize, None, None);
    while let Some(first) = table.0.first() {
        // Above 0 it is the distance from the last start, and below it names another signal.
        let step = match (signed, first & 1) {
            (true, 1) => table.signed()? >> 1,
            (false, 1) => i64::try_from(table.varint()? >> 1).ok()?,
            (false, _) if *first == 0 => {
                table.byte();
                -i64::try_from(table.varint()?).ok()?
            }
            _ => {
                let count =
                    places.len().checked_add(usize::try_from(table.varint()? >> 1).ok()?)?;
                places.resize((count <= signals).then_some(count)?, Place::Unchanged);
                continue;
            }
        };
        if step > 0 {
            start = start.checked_add(usize::try_from(step).ok()?)?;
            if let Some(Place::Own(range)) = last_own.and_then(|at: usize| places.get_mut(at)) {
                range.end = start;
            }
            last_own = Some(places.len());
            places.push(Place::Own(start..size));
        } else {
            like = usize::try_from(-1 - step).ok().or(like);
            places.push(Place::Like(like?));
        }
        (places.len() <= signals).then_some(())?;
    }
    Some(places)
}
