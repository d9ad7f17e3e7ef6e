//! Decides which of a file's values a command takes, and which give way to its flags.

use indexmap::IndexSet;

use super::call::Call;
use super::file::{Entry, SettingsFile, net_of};
use super::keys::{KEYS, Key, Shape};
use crate::analysis::result::SettingsFileUsed;
use crate::base::pattern::matches;
use crate::netlist::bus::split_bit;
use crate::{Location, Result};

/// Flags, some with a value, of which those on the left do not go with those on the right.
const EXCLUSIVE: [(&[&str], &[&str]); 8] = [
    (&["vectors"], &["precision", "method=exhaustive", "method=symbolic"]),
    (&["saif"], &["vcd", "method=trace"]),
    (&["vcd"], &["method=exhaustive", "method=symbolic", "node-budget"]),
    (&["vcd"], &["start", "reset", "warm-up"]),
    (&["node-budget"], &["method=exhaustive", "method=sampled", "method=trace"]),
    (&["cycles"], &["method=symbolic", "node-budget"]),
    (&["shard"], &["method=symbolic", "node-budget"]),
    (&["fan-in-weight"], &["weight=area"]),
];

/// Keys that wait until one of some other flags is given, by the file or by the user.
const WAITING: [(&[&str], &[&str]); 4] = [
    (&["start", "reset", "warm-up"], &["cycles"]),
    (&["scope"], &["vcd", "saif"]),
    (&["trace-clock"], &["vcd"]),
    (&["sensitive-area"], &PARTICLES),
];

const PARTICLES: [&str; 2] = ["flux", "environment"];
const AREAS: [&str; 2] = ["tech", "sensitive-area"];

/// Whether the flag `name` with `value` is one of `flags`.
fn is_among((name, value): (&str, &str), flags: &[&str]) -> bool {
    flags.iter().any(|flag| flag.split_once('=').map_or(*flag == name, |its| its == (name, value)))
}

fn exclude_each_other(a: (&str, &str), b: (&str, &str)) -> bool {
    let parts =
        |x, y| EXCLUSIVE.iter().any(|(left, right)| is_among(x, left) && is_among(y, right));
    parts(a, b) || parts(b, a)
}

fn flag_of(entry: &Entry) -> (&str, &str) {
    (entry.key.name(), &entry.text)
}

/// Whether the command has a flag that means what `key` does.
fn suits(key: &Key, call: &Call) -> bool {
    let name = key.name();
    let is_given =
        |flag| call.value(flag).is_some() || call.value("sweep").is_some_and(|s| net_of(s) == flag);
    call.has_flag(name)
        && match &*call.name {
            "analyze" | "explain" | "harden" | "verify" | "convert" | "cells" | "model rate" => {
                true
            }
            // A function without a file is not the design whose modules and nets the keys name.
            "synth" => {
                let is_of_design = key.is_under("Reading") || key.is_under("Workload");
                is_given("files") || !is_of_design || name == "liberty"
            }
            // Its `--cycles` bounds a proof.
            "check" => name != "cycles",
            "model fan-in" => !matches!(name, "weight" | "tech" | "environment"),
            "model scrub" => is_given("cell-area") && !is_given("cell-rate"),
            "model dose" => is_given("files"),
            _ => false,
        }
}

pub fn takes_keys(call: &Call) -> bool {
    KEYS.iter().any(|key| suits(key, call))
}

/// Whether the typed `word` names all the nets that `net` does. Each is a net, a bus or a pattern.
fn covers(word: &str, net: &str) -> bool {
    let whole = |name| str::strip_suffix(name, "[*]").unwrap_or(name);
    // A `?` of the word would fit the character `*`, but not all that it stands for.
    let fits = |net: &str| matches(word, net) && !(word.contains('?') && net.contains('*'));
    fits(net) || fits(whole(net)) || whole(word) == whole(split_bit(net).0)
}

/// Whether the typed flag replaces the value that `entry` gives to its net.
fn overrides_net((name, value): (&str, &str), entry: &Entry) -> bool {
    let drives_sources = matches!(name, "hold" | "probability" | "reset")
        && matches!(entry.key.name(), "hold" | "probability");
    (name == entry.key.name() || drives_sources)
        && entry.net().is_some_and(|net| covers(net_of(value), net))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Taken,
    Overridden,
    /// A flag gave its net another value.
    NetOverridden,
    Unused,
}

/// A file, and what became of each of its entries.
pub struct Choice {
    file: SettingsFile,
    fates: Vec<Fate>,
}

impl Choice {
    pub fn new(file: SettingsFile, call: &Call) -> Result<Self> {
        let fate = |entry: &Entry| {
            let (key, name) = (entry.key, entry.key.name());
            let replaces = |typed: (&str, &str)| {
                typed.0 == name && key.shape() != Shape::PerNet
                    || exclude_each_other(typed, flag_of(entry))
            };
            if !suits(key, call) {
                Fate::Unused
            } else if call.config.unset.contains(&name) || call.typed().any(replaces) {
                Fate::Overridden
            } else if call.typed().any(|typed| overrides_net(typed, entry)) {
                Fate::NetOverridden
            } else {
                Fate::Taken
            }
        };
        let mut choice = Self { fates: file.entries.iter().map(fate).collect(), file };
        choice.leave_out_the_idle(call);
        choice.check().map(|()| choice)
    }

    /// Leaves out the keys that mean nothing without another.
    fn leave_out_the_idle(&mut self, call: &Call) {
        if call.name == "synth" && (self.lacks(&["liberty"], call) || call.writes("to", "bench")) {
            self.leave_out(&["tech", "environment", "weight=area"]);
        }
        // Particles in a file that has no area at all are a fault, which the command reports.
        let had_area = self.file.entries.iter().any(|entry| is_among(flag_of(entry), &AREAS));
        if had_area && self.lacks(&AREAS, call) {
            self.leave_out(&PARTICLES);
        }
        for (keys, awaited) in WAITING {
            if self.lacks(awaited, call) {
                self.leave_out(keys);
            }
        }
    }

    /// Whether the command has such `flags`, and gets none of them.
    fn lacks(&self, flags: &[&str], call: &Call) -> bool {
        let mut given = call.typed().chain(self.taken().map(flag_of));
        flags.iter().any(|flag| call.has_flag(flag)) && !given.any(|flag| is_among(flag, flags))
    }

    fn leave_out(&mut self, keys: &[&str]) {
        for (entry, fate) in self.file.entries.iter().zip(&mut self.fates) {
            if *fate == Fate::Taken && is_among(flag_of(entry), keys) {
                *fate = Fate::Unused;
            }
        }
    }

    /// Refuses two keys that exclude each other.
    fn check(&self) -> Result<()> {
        let mut firsts: Vec<&Entry> = self.taken().collect();
        firsts.dedup_by_key(|entry| entry.key.name());
        let mut pairs = firsts.iter().flat_map(|a| firsts.iter().map(move |b| (a, b)));
        let Some((a, b)) = pairs.find(|(a, b)| exclude_each_other(flag_of(a), flag_of(b))) else {
            return Ok(());
        };
        let (first, second) = (a.key.name(), b.key.name());
        let cause = format!("this `{second}` does not go with this `{first}`");
        let remedy = format!("drop one of them, or add `--unset {first}`");
        Err(self.file.data.error(b.span.clone(), cause, remedy).at(self.place(a), ""))
    }

    pub fn taken(&self) -> impl Iterator<Item = &Entry> {
        let entries = self.file.entries.iter().zip(&self.fates);
        entries.filter(|(_, fate)| **fate == Fate::Taken).map(|(entry, _)| entry)
    }

    pub fn place(&self, entry: &Entry) -> Location {
        Location::new(&self.file.data.record.path, &self.file.data.text, entry.span.clone())
    }

    pub fn record(&self) -> SettingsFileUsed {
        let [mut taken, mut overridden, mut unused] = [(); 3].map(|()| IndexSet::new());
        for (entry, fate) in self.file.entries.iter().zip(&self.fates) {
            let name = entry.key.name().to_owned();
            match fate {
                Fate::Taken => taken.insert(name),
                Fate::Overridden => overridden.insert(name),
                Fate::NetOverridden => overridden.insert(format!("{name}.{}", net_of(&entry.text))),
                Fate::Unused => unused.insert(name),
            };
        }
        let [taken, overridden, unused] = [taken, overridden, unused].map(Vec::from_iter);
        let file = self.file.data.record.clone();
        SettingsFileUsed { path: file.path, sha256: file.sha256, taken, overridden, unused }
    }
}
