//! Builds the flat netlist of an edited hierarchy, which is the inverse of `unfold`.
