//! Reads netlist files: text into modules, and modules into one flat netlist.

mod design;
mod limits;
mod source;
