//! Bounds on what is read. Each is far above real designs, and is checked before allocating.

pub use crate::base::file::FILE_BYTES;

/// Fuzzing shrinks the limits, so that a slow or memory-hungry run shows that a check is missing.
const SHRINK: u32 = if cfg!(fuzzing) { 10 } else { 0 };

/// Brackets, conditionals or macros inside one another.
pub const NESTING_DEPTH: usize = 256;
/// Modules inside one another.
pub const HIERARCHY_DEPTH: usize = 1_000;
/// Bits in one bus, constant or expression, and instances in one array.
pub const BUS_WIDTH: usize = 1 << 20 >> SHRINK;
/// The bits, operands and bytes of macro text that Verilog files may expand to, however short.
pub const EXPANSION: u64 = 1 << 24 >> SHRINK;
/// How much each byte of Verilog raises [`EXPANSION`].
pub const EXPANSION_PER_BYTE: u64 = 32;
/// Gates, registers and instances in the flattened design.
pub const FLAT_GATES: u64 = 50_000_000 >> SHRINK;
/// Bytes in the full names of the flattened design, each of which repeats its instance's path.
pub const FLAT_NAME_BYTES: u64 = 16 << 30 >> SHRINK;
/// Nets in the flattened design, and so in any one module.
pub const FLAT_NETS: u64 = 200_000_000 >> SHRINK;
/// Pins, and stored bits, of one library cell.
pub const CELL_PINS: usize = 1 << 18;
/// The characters and operands that the functions of one library cell may come to.
pub const CELL_STEPS: usize = 1 << 22;
/// The `include_file` statements that are followed for one library.
pub const INCLUDED_FILES: usize = 1 << 14 >> SHRINK;
/// The scripts, procedures and brackets of an SDC inside one another.
pub const SCRIPT_DEPTH: usize = 64;
/// The work of evaluating an SDC, in bytes of text that it runs, copies or searches.
pub const SCRIPT_WORK: u64 = 1 << 26 >> SHRINK;
/// How much each byte of a script, and each pin of the design, raises [`SCRIPT_WORK`].
pub const SCRIPT_WORK_PER_ITEM: u64 = 256;
/// The characters in one condition or one delay of an SDF.
pub const SDF_ENTRY: usize = 1 << 16;
