//! Reads `ionsight.toml` into typed options.
