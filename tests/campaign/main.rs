//! Fault campaigns over whole programs.
