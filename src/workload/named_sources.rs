//! Finds the sources that the holds and probabilities of a workload name.

use rustc_hash::FxHashMap;

use super::Workload;
use crate::base::pattern::{has_wildcard, matches};
use crate::base::wording::{Nearest, list};
use crate::netlist::bus::split_bit;
use crate::netlist::{Netlist, NodeId};
use crate::{Error, ErrorKind, Opt, Result, message};

#[derive(Clone, Copy, PartialEq)]
pub enum SourceValue {
    Held(bool),
    Biased(f64),
}

/// How specifically a word of the user names a net. The most specific word wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Specificity {
    Pattern,
    Bus,
    Name,
}

fn fit(word: &str, name: &str) -> Option<Specificity> {
    if word == name {
        Some(Specificity::Name)
    } else if word == split_bit(name).0 {
        Some(Specificity::Bus)
    } else {
        (has_wildcard(word) && matches(word, name)).then_some(Specificity::Pattern)
    }
}

/// As `fit`, for an alias inside a module or an instance name. No pattern but that of its own bus
/// matches it, or else `u1/*` would take in the inputs of the design that enter `u1`.
fn strict_fit(word: &str, name: &str) -> Option<Specificity> {
    let is_its_bus = word.strip_suffix("[*]") == Some(split_bit(name).0);
    fit(word, name).filter(|&fit| fit != Specificity::Pattern || is_its_bus)
}

/// The value of each source that the workload names. An explicit word wins over a default from a
/// settings file. Among patterns a hold wins over a probability, and otherwise the later one wins.
pub fn sources(netlist: &Netlist, workload: &Workload) -> Result<Vec<(NodeId, SourceValue)>> {
    let biased = workload.probability.iter().enumerate();
    let biased = biased.map(|(at, (word, p))| {
        (word, SourceValue::Biased(*p), at >= workload.yielding_probabilities)
    });
    let held = workload.hold.iter().enumerate();
    let held =
        held.map(|(at, (word, to))| (word, SourceValue::Held(*to), at >= workload.yielding_holds));
    if workload.hold.is_empty() && workload.probability.is_empty() {
        return Ok(Vec::new());
    }
    let ports = netlist.ports.iter().flat_map(|p| p.named_bits()).map(|(n, node)| (n, node, true));
    let states = netlist.registers.iter().map(|register| register.state);
    let instances = states.filter_map(|node| Some((netlist.instance_path(node)?, node, false)));
    let (near, far): (Vec<_>, Vec<_>) =
        ports.chain(netlist.alias_names()).chain(instances).partition(|&(_, _, near)| near);
    let [near, far] =
        [&near, &far].map(|names| names.iter().map(|(name, node, _)| (name.as_str(), *node)));
    let names = netlist.nodes().map(|node| (netlist.net_name(node), node)).chain(near);
    let is_source = |&(_, node): &(&str, NodeId)| netlist.node(node).kind.is_source();
    let of_sources: Vec<(&str, NodeId)> = names.clone().filter(is_source).collect();

    let mut chosen: FxHashMap<NodeId, ((bool, Specificity), SourceValue)> = FxHashMap::default();
    for (word, given, is_typed) in biased.chain(held) {
        let option =
            if matches!(given, SourceValue::Held(_)) { Opt::Hold } else { Opt::Probability };
        let word = word.trim().trim_start_matches('\\');
        let fits = of_sources.iter().filter_map(|&(name, node)| Some((node, fit(word, name)?)));
        let others = far.clone().filter(is_source);
        let others = others.filter_map(|(name, node)| Some((node, strict_fit(word, name)?)));
        let fits: Vec<(NodeId, Specificity)> = fits.chain(others).collect();
        if fits.is_empty() {
            return Err(no_source(netlist, option, word, names, &of_sources));
        }
        for (node, fit) in fits {
            let rank = (is_typed, fit);
            let earlier = chosen.entry(node).or_insert((rank, given));
            if rank == earlier.0 && fit != Specificity::Pattern && given != earlier.1 {
                let cause = format!("`{}` is given two different values", netlist.net_name(node));
                let remedy = message!["keep one ", Opt::Hold, " or ", Opt::Probability, " for it"];
                let error = Error::new(ErrorKind::Options, cause, remedy);
                return Err(error.caused_by(option.with(netlist.net_name(node))));
            }
            if rank >= earlier.0 {
                *earlier = (rank, given);
            }
        }
    }
    Ok(chosen.into_iter().map(|(node, (_, given))| (node, given)).collect())
}

fn no_source<'a>(
    netlist: &Netlist,
    option: Opt,
    word: &str,
    mut names: impl Iterator<Item = (&'a str, NodeId)>,
    sources: &[(&str, NodeId)],
) -> Error {
    if let Some((name, node)) = names.find(|(name, _)| fit(word, name).is_some()) {
        let cone = netlist.cone([node]);
        let behind = netlist.sources().filter(|source| cone[source.index()]);
        let behind = list(behind.map(|source| netlist.net_name(source)));
        let cut = message!["make it one with ", Opt::Cut.with(name)];
        let cause = format!(
            "`{name}` is no source: only inputs, stored bits and black-box outputs take a value"
        );
        let remedy = if behind.is_empty() {
            cut
        } else {
            message![cut, ", or name what drives it: ", behind]
        };
        return Error::new(ErrorKind::Options, cause, remedy).caused_by(option.with(name));
    }
    let mut nearest = Nearest::new(word);
    let mut buses = indexmap::IndexSet::new();
    for &(name, _) in sources {
        let whole = match split_bit(name) {
            (bus, Some(_)) => {
                nearest.offer(bus);
                format!("{bus}[*]")
            }
            _ => name.to_owned(),
        };
        nearest.offer(if has_wildcard(word) { &whole } else { name });
        buses.insert(whole);
    }
    let cause = format!("`{word}` matches no source of `{}`", netlist.name());
    let remedy = nearest.remedy(format!("its sources are: {}", list(buses)));
    Error::new(ErrorKind::NotFound, cause, remedy).caused_by(option.with(word))
}
