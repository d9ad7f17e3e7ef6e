//! Loads files.
