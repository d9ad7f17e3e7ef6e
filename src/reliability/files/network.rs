//! A network of TMR nodes in TOML.

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::{Count, FileNumber, at_part, numbers, refuse_repeats};
use crate::Result;
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::read::data::quantity::{Duration, Rate};
use crate::reliability::numeric::{positive, zero_or_positive};
use crate::reliability::{TmrNode, Unit};

/// A network of triplicated nodes, for `ionsight model tmr --network`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NetworkFile {
    /// The version of this format.
    #[serde(rename = "version")]
    #[schemars(range(min = 1, max = 1))]
    _version: u32,
    /// The length of the mission, unless `--mission` gives it.
    pub mission: Option<Duration>,
    /// The recovery period of nodes that have none of their own, unless `--recovery` gives it.
    pub recovery: Option<Duration>,
    /// The voter rate of nodes that have none of their own, unless `--voter-rate` gives it.
    pub voter_rate: Option<Rate>,
    /// The triplicated parts.
    node: Vec<Node>,
    /// The parts that exist once, such as a final voter or a shared clock tree.
    #[serde(default)]
    unprotected: Vec<Unprotected>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Node {
    #[schemars(with = "String")]
    name: Spanned<String>,
    /// The upsets of one copy.
    rate: Rate,
    /// The upsets of one copy's voter.
    voter_rate: Option<Rate>,
    /// How often its state is restored: for a pipeline stage, the clock period.
    recovery: Option<Duration>,
    /// How many such nodes there are.
    count: Option<Count>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Unprotected {
    #[schemars(with = "String")]
    name: Spanned<String>,
    /// Its upsets.
    rate: Rate,
}

impl NetworkFile {
    pub fn read(path: &Path) -> Result<(Self, InputFile)> {
        let file = DataFile::read(path, "network")?;
        let network: Self = file.versioned_toml(1)?;
        if network.node.is_empty() {
            return Err(file.error(0..0, "the network has no node", "add a table headed [[node]]"));
        }
        let names = network.node.iter().map(|node| &node.name);
        refuse_repeats(&file, names.chain(network.unprotected.iter().map(|part| &part.name)))?;
        for node in &network.node {
            let checked = positive("rate", node.rate.0)
                .and(zero_or_positive("voter rate", node.voter_rate.map_or(0.0, |rate| rate.0)))
                .and(positive("recovery period", node.recovery.map_or(1.0, |period| period.0)));
            checked.map_err(|error| at_part(&file, &node.name, &error))?;
        }
        for part in &network.unprotected {
            positive("rate", part.rate.0).map_err(|error| at_part(&file, &part.name, &error))?;
        }
        Ok((network, file.record))
    }

    /// The nodes, with this voter rate where they have none of their own.
    pub fn nodes(&self, voter_rate_per_h: f64) -> Vec<TmrNode> {
        let node = |node: &Node| TmrNode {
            voter_rate_per_h: node.voter_rate.map_or(voter_rate_per_h, |rate| rate.0),
            recovery_h: node.recovery.map(|period| period.0),
            count: Count::or_one(node.count),
            ..TmrNode::new(node.name.get_ref(), node.rate.0)
        };
        self.node.iter().map(node).collect()
    }

    /// The name and rate of each unprotected part.
    pub fn unprotected(&self) -> Vec<(String, f64)> {
        self.unprotected.iter().map(|part| (part.name.get_ref().clone(), part.rate.0)).collect()
    }

    pub fn numbers(&mut self) -> Vec<FileNumber<'_>> {
        let mut all = Vec::new();
        for node in &mut self.node {
            let name = node.name.get_ref();
            all.push(FileNumber::new(name, "rate", Unit::PerHour, &mut node.rate.0));
            numbers!(all, name, node, voter_rate: PerHour, recovery: Hours, count: Count);
        }
        for part in &mut self.unprotected {
            all.push(FileNumber::new(part.name.get_ref(), "rate", Unit::PerHour, &mut part.rate.0));
        }
        all
    }
}
