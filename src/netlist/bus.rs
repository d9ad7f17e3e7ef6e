//! The indices of a bus or an array, whose range is its left and its right index.

/// The number of bits in `range`; 1 without one.
pub fn width(range: Option<(i32, i32)>) -> usize {
    range.map_or(1, |(left, right)| left.abs_diff(right) as usize + 1)
}

/// The range of a bus of `width` bits whose file declares no range.
pub fn implied(width: usize) -> Option<(i32, i32)> {
    (width > 1).then(|| (width as i32 - 1, 0))
}

/// The index that is `offset` places from the left of `range`.
pub fn index_at((left, right): (i32, i32), offset: usize) -> i32 {
    if left <= right { left + offset as i32 } else { left - offset as i32 }
}

/// The index that is `offset` places from the right of `range`.
pub fn index_from_right((left, right): (i32, i32), offset: usize) -> i32 {
    index_at((right, left), offset)
}

/// `data[3]` as `data` and 3.
pub fn split_bit(name: &str) -> (&str, Option<i64>) {
    let parts = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    parts.and_then(|(bus, bit)| Some((bus, Some(bit.parse().ok()?)))).unwrap_or((name, None))
}
