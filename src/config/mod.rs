//! The settings file, `ionsight.toml`, as typed options. `docs/settings.md` describes the format.
//!
//! [`SettingsFile::read`] checks every key. [`SettingsFile::select`] decides which values a run
//! takes beside the options that its caller sets, and the [`Selection`] applies them.
//!
//! In the source, `keys` lists the keys with their types and help, `file` reads the TOML,
//! `selection` holds the rules of overriding, and `apply` parses each value into its option.
//!
//! ```
//! use ionsight::config::SettingsFile;
//! use ionsight::{ReadOptions, Settings};
//!
//! let file = SettingsFile::read("tests/stored/settings-1.toml")?;
//! let selection = file.select(&Default::default())?;
//! let (mut reading, mut settings) = (ReadOptions::default(), Settings::default());
//! selection.apply(&mut reading, &mut settings)?;
//! assert_eq!(settings.clock_hz, Some(250e6));
//!
//! // If a value of the file causes an error, `blame` adds its line.
//! let error = ionsight::read(&["netlists/adder.blif"], &reading).unwrap_err();
//! assert!(selection.blame(error).location().is_some());
//! # Ok::<(), ionsight::Error>(())
//! ```

mod apply;
mod file;
mod keys;
mod selection;

pub use file::{Entry, SettingsFile};
pub use keys::{
    describe, key_named, keys, parse_current, parse_driver, parse_level, parse_memory,
    parse_probability, parse_reach, parse_site_kind, parse_stream, parse_switch, parse_temperature,
};
pub use selection::{Overrides, Selection};
