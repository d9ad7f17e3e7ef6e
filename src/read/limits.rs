//! Bounds on what is read. Each is far above real designs, and is checked before allocating.

/// Bytes in one file, after gunzip.
pub const FILE_BYTES: u64 = 1 << 30;
/// Brackets, conditionals or macros inside one another.
pub const NESTING_DEPTH: usize = 256;
/// Modules inside one another.
pub const HIERARCHY_DEPTH: usize = 1_000;
/// Bits in one bus, constant or expression, and instances in one array.
pub const BUS_WIDTH: usize = 1 << 20;
/// Gates, registers and instances in the flattened design.
pub const FLAT_GATES: u64 = 50_000_000;
/// Nets in the flattened design, and so in any one module.
pub const FLAT_NETS: u64 = 200_000_000;
