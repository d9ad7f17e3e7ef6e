//! Decides which values of a settings file a run takes, and which its own options override.

use indexmap::IndexSet;

use super::file::{Entry, SettingsFile, net_of};
use super::keys::{Shape, names, shape};
use crate::base::pattern::matches;
use crate::campaign::result::CampaignStart;
use crate::netlist::bus::split_bit;
use crate::result::SettingsFileUsed;
use crate::{Error, Macros, Mention, Opt, Result, message};

/// Options on the left do not go with those on the right. Some count only with the given value.
const EXCLUSIVE: [(&[&str], &[&str]); 10] = [
    (&["vectors"], &["precision", "method=exhaustive", "method=symbolic"]),
    (&["saif"], &["vcd", "method=trace"]),
    (&["vcd"], &["method=exhaustive", "method=symbolic", "node-budget"]),
    (&["vcd"], &["start", "reset", "warm-up"]),
    (&["node-budget"], &["method=exhaustive", "method=sampled", "method=trace"]),
    (&["cycles"], &["method=symbolic", "node-budget"]),
    (&["shard"], &["method=symbolic", "node-budget"]),
    (&["fan-in-weight"], &["weight=area"]),
    (&["inject"], &["injections", "exhaustive", "precision"]),
    (&["injections", "exhaustive"], &["injections", "exhaustive", "precision"]),
];

/// Keys on the left are used only if the file or the caller gives an option on the right.
const DEPENDENT: [(&[Opt], &[Opt]); 4] = [
    (&[Opt::Start, Opt::Reset, Opt::WarmUp], &[Opt::Cycles]),
    (&[Opt::Scope], &[Opt::Vcd, Opt::Saif]),
    (&[Opt::TraceClock, Opt::Memory, Opt::Macro], &[Opt::Vcd]),
    (&[Opt::SensitiveArea], PARTICLES),
];

const PARTICLES: &[Opt] = &[Opt::Flux, Opt::Environment];
const AREAS: &[Opt] = &[Opt::Tech, Opt::SensitiveArea];

/// What a run sets for itself, and what it has no use for. By default it takes every key.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// The options that the caller sets, with their values as a user would type them. Each replaces
    /// the same key and the keys that it excludes. A value for a net replaces only that net's.
    pub given: Vec<Mention>,
    /// The keys that the user asked to leave out.
    pub unset: Vec<Opt>,
    /// The keys that the command does not take.
    pub foreign: Vec<Opt>,
    /// The keys, or single values of them, that the command takes but this run cannot use.
    pub idle: Vec<Mention>,
}

/// A settings file, and what one run does with each of its values.
#[derive(Debug)]
pub struct Selection {
    file: SettingsFile,
    /// One for each entry of the file.
    uses: Vec<Use>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    Taken,
    Overridden,
    /// The caller gave this net another value. The key's other nets may still be taken.
    NetOverridden,
    Unused,
}

/// An option and the text of its value.
type Given<'a> = (Opt, &'a str);

/// In a campaign, which takes no `cycles`, a trace goes with a `start`.
fn exclude_each_other(a: Given, b: Given, is_campaign: bool) -> bool {
    if a.0 == b.0 || is_campaign && [a.0, b.0].contains(&Opt::Start) {
        return false;
    }
    let is_among = |(option, value): Given, options: &[&str]| {
        let name = option.name();
        options.iter().any(|its| its.split_once('=').unwrap_or((its, value)) == (name, value))
    };
    let is_listed =
        |x, y| EXCLUSIVE.iter().any(|(left, right)| is_among(x, left) && is_among(y, right));
    is_listed(a, b) || is_listed(b, a)
}

/// Whether `word` names all the nets that `net` does. Each is a net, a bus or a pattern.
fn covers(word: &str, net: &str) -> bool {
    let whole = |name| str::strip_suffix(name, "[*]").unwrap_or(name);
    // A `?` in `word` would match the character `*` in `net`, but not all that `*` stands for.
    let fits = |net: &str| matches(word, net) && !(word.contains('?') && net.contains('*'));
    fits(net) || fits(whole(net)) || whole(word) == whole(split_bit(net).0)
}

/// Whether a given option replaces the value that `entry` gives to its net.
fn overrides_net((option, value): Given, entry: &Entry) -> bool {
    let both_drive_sources = matches!(option, Opt::Hold | Opt::Probability | Opt::Reset)
        && matches!(entry.option, Opt::Hold | Opt::Probability);
    (option == entry.option || both_drive_sources)
        && entry.net().is_some_and(|net| covers(net_of(option, value), net))
}

impl Entry {
    /// Whether `mention` names this key and, if it has a value, this value or this net.
    fn is_named_by(&self, mention: &Mention) -> bool {
        let is_same = |value: &str| match self.net() {
            Some(net) => net == net_of(self.option, value),
            None => self.text().is_some_and(|text| text == value),
        };
        mention.option == self.option && mention.value.as_deref().is_none_or(is_same)
    }
}

impl Overrides {
    fn is_campaign(&self) -> bool {
        self.foreign.contains(&Opt::Cycles)
    }

    fn first_use(&self, entry: &Entry) -> Use {
        let given = || self.given.iter().map(|it| (it.option, it.value.as_deref().unwrap_or("")));
        let replaces = |given: Given| {
            given.0 == entry.option && entry.net().is_none()
                || exclude_each_other(given, (entry.option, &entry.text), self.is_campaign())
        };
        if self.foreign.contains(&entry.option) {
            Use::Unused
        } else if self.unset.contains(&entry.option) || given().any(replaces) {
            Use::Overridden
        } else if given().any(|given| overrides_net(given, entry)) {
            Use::NetOverridden
        } else if self.idle.iter().any(|idle| entry.is_named_by(idle)) {
            Use::Unused
        } else {
            Use::Taken
        }
    }
}

impl SettingsFile {
    /// Chooses the values for a run. It fails if two that would be used exclude each other.
    pub fn select(self, overrides: &Overrides) -> Result<Selection> {
        let uses = self.entries.iter().map(|entry| overrides.first_use(entry)).collect();
        let has_area = self.entries.iter().any(|entry| AREAS.contains(&entry.option));
        let mut selection = Selection { file: self, uses };
        // Particles are dropped along with the file's areas. If the file never had an area, they
        // stay, so that the command reports the mistake.
        for (keys, needed) in has_area.then_some((PARTICLES, AREAS)).into_iter().chain(DEPENDENT) {
            let given = overrides.given.iter().map(|given| given.option);
            let is_met = (given.chain(selection.taken().map(|entry| entry.option)))
                .any(|option| needed.contains(&option));
            if !is_met && needed.iter().any(|option| !overrides.foreign.contains(option)) {
                selection.leave_out(keys);
            }
        }
        selection.share_keys(overrides.is_campaign());
        selection.check(overrides.is_campaign()).map(|()| selection)
    }
}

impl Selection {
    fn leave_out(&mut self, keys: &[Opt]) {
        for (entry, usage) in self.file.entries.iter().zip(&mut self.uses) {
            if *usage == Use::Taken && keys.contains(&entry.option) {
                *usage = Use::Unused;
            }
        }
    }

    /// `analyze` and `campaign` both have `start` and `precision`. Leaves out a value that can only
    /// be meant for the other, so that one file suits both.
    fn share_keys(&mut self, is_campaign: bool) {
        let suits_campaign = |entry: &Entry| names::<CampaignStart>().contains(&&*entry.text);
        let start = self.taken().find(|entry| entry.option == Opt::Start).map(suits_campaign);
        let is_for_other =
            |suits: bool| if is_campaign { !suits } else { suits && self.count(Opt::Vcd) > 0 };
        if start.is_some_and(is_for_other) {
            self.leave_out(&[Opt::Start]);
        }
        if [Opt::Inject, Opt::Injections, Opt::Exhaustive].iter().any(|&key| self.count(key) > 0) {
            self.leave_out(&[Opt::Precision]);
        }
    }

    /// Refuses two keys that exclude each other.
    fn check(&self, is_campaign: bool) -> Result<()> {
        let mut firsts: Vec<&Entry> = self.taken().collect();
        firsts.dedup_by_key(|entry| entry.option);
        let mut pairs = firsts.iter().flat_map(|a| firsts.iter().map(move |b| (a, b)));
        let clash = pairs.find(|(a, b)| {
            exclude_each_other((a.option, &a.text), (b.option, &b.text), is_campaign)
        });
        let Some((a, b)) = clash else { return Ok(()) };
        let (first, second) = (a.option.name(), b.option.name());
        let cause = format!("this `{second}` does not go with this `{first}`");
        let remedy = message!["drop one of them, or add ", Opt::Unset.with(first)];
        Err(self.file.data.error(b.span.clone(), cause, remedy).at(self.file.location(a), ""))
    }

    /// The values that the run takes, in the order of the file.
    pub fn taken(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        let entries = self.file.entries.iter().zip(&self.uses);
        entries.filter(|(_, usage)| **usage == Use::Taken).map(|(entry, _)| entry)
    }

    /// How many values of `key` the run takes.
    pub fn count(&self, key: Opt) -> usize {
        self.taken().filter(|entry| entry.option == key).count()
    }

    /// The descriptions of memory macros, if the run takes them. No flag can stand for these.
    pub fn macros(&self) -> Macros {
        if self.count(Opt::Macro) > 0 { self.file.macros.clone() } else { Macros::default() }
    }

    /// What became of each key, as a result records it.
    pub fn record(&self) -> SettingsFileUsed {
        let [mut taken, mut overridden, mut unused] = [(); 3].map(|()| IndexSet::new());
        for (entry, usage) in self.file.entries.iter().zip(&self.uses) {
            let name = entry.option.name().to_owned();
            match usage {
                Use::Taken => taken.insert(name),
                Use::Overridden => overridden.insert(name),
                Use::NetOverridden => {
                    overridden.insert(format!("{name}.{}", net_of(entry.option, &entry.text)))
                }
                Use::Unused => unused.insert(name),
            };
        }
        let [taken, overridden, unused] = [taken, overridden, unused].map(Vec::from_iter);
        let file = self.file.data.record.clone();
        SettingsFileUsed { path: file.path, sha256: file.sha256, taken, overridden, unused }
    }

    /// The record in one line, or `None` if no key of the file applies to the run.
    pub fn summary(&self) -> Option<String> {
        let applies = self.uses.iter().any(|&usage| usage != Use::Unused);
        applies.then(|| self.record().to_string())
    }

    /// Adds to `error` the line of the value that caused it, if that value is from this file.
    pub fn blame(&self, error: Error) -> Error {
        let is_culprit = |entry: &&Entry| {
            error.culprit().is_some_and(|culprit| entry.is_named_by(culprit))
                || error.file().is_some_and(|path| entry.files().any(|file| file == path))
        };
        // A remedy that names a list or a table may be about any of its values, or about a new one.
        let is_in_remedy = |entry: &&Entry| {
            matches!(shape(entry.option), Shape::Text | Shape::Count | Shape::Choice(_))
                && error.suggestions().any(|mention| mention.option == entry.option)
        };
        let found = self.taken().find(is_culprit).or_else(|| self.taken().find(is_in_remedy));
        let Some(entry) = found.filter(|_| error.location().is_none()) else { return error };
        let unset = Opt::Unset.with(entry.option.name());
        let label = message!["from the settings file; ", unset, " leaves it out"];
        error.at(self.file.location(entry), label.stored())
    }
}
