//! Makes the results of `verify` and `check` from what was proved.

use super::Options;
use super::result::{Design, Effect, Equivalence, Point, Verification, WeakPoints};
use crate::Netlist;
use crate::base::pattern;
use crate::netlist::{Kind, NodeId};

impl<'a> Equivalence<'a> {
    /// The report on two netlists that were each read from one file.
    pub fn new(netlists: [&'a Netlist; 2], options: &Options, verification: Verification) -> Self {
        let [a, b] = [0, 1].map(|side| {
            let (name, file) = (netlists[side].name(), &netlists[side].files[0]);
            let dont_cares = options.dont_cares[side].is_some();
            Design { name, path: &file.path, sha256: &file.sha256, dont_cares }
        });
        let (version, matching, effort) =
            (env!("CARGO_PKG_VERSION"), options.matching, options.effort);
        Self { schema: 1, version, a, b, matching, effort, verification }
    }
}

impl<'a> WeakPoints<'a> {
    /// A point is allowed if its net or its instance matches one of `allow`.
    pub fn new(
        netlist: &'a Netlist,
        cycles: usize,
        effects: &[(NodeId, Option<Effect>)],
        allow: &[String],
    ) -> Self {
        let point = |&(node, effect): &(NodeId, Option<Effect>)| {
            let (effect, net, instance) =
                (effect?, netlist.net_name(node), netlist.instance_path(node));
            let kind = match netlist.node(node).kind {
                Kind::Gate(_) => "gate",
                Kind::State => "register",
                _ => "input",
            };
            let cell = netlist.instance(node).and_then(|each| Some(&netlist.names[each.cell?]));
            let is_allowed = |name: &str| allow.iter().any(|each| pattern::matches(each, name));
            let allowed = is_allowed(net) || instance.as_deref().is_some_and(is_allowed);
            Some(Point { net, kind, effect, instance, cell, allowed })
        };
        let mut points: Vec<Point> = effects.iter().filter_map(point).collect();
        points.sort_by_key(|point| {
            (point.allowed, point.effect, point.kind != "register", point.net)
        });

        Self {
            schema: 1,
            version: env!("CARGO_PKG_VERSION"),
            design: netlist.name(),
            files: &netlist.files,
            cycles,
            sites: effects.len(),
            safe: effects.len() - points.len(),
            points,
            warnings: netlist.warnings().to_vec(),
            notes: Vec::new(),
        }
    }
}
