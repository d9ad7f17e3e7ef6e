//! Spells the nets and pins of a flat netlist as hierarchical names of the Verilog that it came from.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::bus::split_bit;
use crate::netlist::{Direction, InstanceId, Kind, Netlist, NodeId, ScopeId, Terminal};
use crate::write::identifier;

pub struct Paths<'a> {
    netlist: &'a Netlist,
    /// The escaped identifiers in the text, which tell `\n[1] ` from bit 1 of `n`.
    escaped: FxHashSet<&'a str>,
    scopes: FxHashMap<&'a str, ScopeId>,
    /// The other names that a net has in the module of its driver.
    aliases: FxHashMap<NodeId, Vec<String>>,
}

impl<'a> Paths<'a> {
    pub fn new(netlist: &'a Netlist, texts: &'a [String]) -> Self {
        let words = texts.iter().flat_map(|text| text.split_ascii_whitespace());
        let escaped = words.filter_map(|word| Some(word.split_once('\\')?.1)).collect();
        let paths = netlist.scopes.iter().map(|scope| &netlist.names[scope.path]);
        let mut aliases: FxHashMap<NodeId, Vec<String>> = FxHashMap::default();
        for (name, node, is_near) in netlist.alias_names() {
            if is_near && name != netlist.net_name(node) {
                aliases.entry(node).or_default().push(name);
            }
        }
        Self { netlist, escaped, scopes: paths.zip((0..).map(ScopeId)).collect(), aliases }
    }

    /// A net or an instance within one module.
    fn local(&self, name: &str) -> String {
        match split_bit(name) {
            (bus, Some(bit)) if !self.escaped.contains(name) => {
                format!("{}[{bit}]", identifier(bus))
            }
            _ => identifier(name),
        }
    }

    /// `.u1.u2.name`, to follow the name of the design's instance.
    fn within(&self, scope: ScopeId, name: &str) -> String {
        let path = |id: ScopeId| &self.netlist.names[self.netlist.scopes[id.0 as usize].path];
        let parent = |id: &ScopeId| self.netlist.scopes[id.0 as usize].parent;
        let steps = std::iter::successors(Some(scope), parent).filter_map(|id| {
            let own = path(id).strip_prefix(path(parent(&id)?))?;
            Some(own.strip_prefix('/').unwrap_or(own))
        });
        let steps: Vec<&str> = [name].into_iter().chain(steps).collect();
        steps.into_iter().rev().map(|step| format!(".{}", self.local(step))).collect()
    }

    fn net(&self, name: &str) -> String {
        let mut cuts = name.rmatch_indices('/').filter(|_| !self.escaped.contains(name));
        let inner =
            cuts.find_map(|(at, _)| Some((*self.scopes.get(&name[..at])?, &name[at + 1..])));
        let (scope, local) = inner.unwrap_or((ScopeId::default(), name));
        self.within(scope, local)
    }

    fn pin(&self, pin: &Terminal) -> Option<String> {
        let names = &self.netlist.names;
        let instance = &self.netlist.instances[pin.instance.0 as usize];
        let (cell, port) =
            (self.within(instance.scope, &names[instance.name?]), identifier(&names[pin.port?]));
        Some(format!("{cell}.{port}{}", pin.bit.map_or(String::new(), |bit| format!("[{bit}]"))))
    }

    fn pins(&self, instance: Option<InstanceId>) -> &'a [Terminal] {
        instance.map_or(&[], |instance| self.netlist.terminals_of(instance))
    }

    /// Where to read `node`.
    pub fn driver(&self, node: NodeId) -> String {
        self.forced(node).swap_remove(0)
    }

    /// Where to force `node`: at its driver's pin, which comes before any alias, or else under every
    /// name that its driver may use, since a force does not run back through an `assign`.
    pub fn forced(&self, node: NodeId) -> Vec<String> {
        let mut pins = self.pins(self.netlist.node(node).instance).iter();
        let pin = pins.find(|pin| pin.node == Some(node) && self.netlist.drives(pin));
        if let Some(pin) = pin.and_then(|pin| self.pin(pin)) {
            return vec![pin];
        }
        let aliases = self.aliases.get(&node).into_iter().flatten().map(String::as_str);
        let names = [self.netlist.net_name(node)].into_iter().chain(aliases);
        names.map(|name| self.net(name)).collect()
    }

    /// The outputs that show a stored bit, and whether each inverts it. A clock gate has none.
    pub fn showing(&self, state: NodeId) -> Vec<(String, bool)> {
        let netlist = self.netlist;
        let pins = self.pins(netlist.node(state).instance);
        if pins.is_empty() {
            return self.forced(state).into_iter().map(|net| (net, false)).collect();
        }
        let outputs = pins.iter().filter(|pin| netlist.drives(pin)).filter_map(|pin| {
            let (source, inverted) = netlist.behind_inverters(pin.node?);
            (source == state).then(|| Some((self.driver(pin.node?), inverted)))?
        });
        outputs.collect()
    }

    /// Whether `node` is on an input pin of the instance that holds `state`.
    pub fn enters(&self, state: NodeId, node: NodeId) -> bool {
        let pins = self.pins(self.netlist.node(state).instance);
        let is_inside = matches!(self.netlist.node(node).kind, Kind::Wiring(_)) || node == state;
        let is_input = |pin: &Terminal| pin.direction == Some(Direction::Input);
        !is_inside || pins.iter().any(|pin| pin.node == Some(node) && is_input(pin))
    }
}
