//! The other names of a net: those that `assign` and the ports of inner modules give it.

use super::{NameId, Netlist, NodeId, ScopeId};

#[derive(Clone, Copy, Debug)]
pub struct Alias {
    /// The path of the scope in which the name is declared.
    pub path: NameId,
    pub name: NameId,
    pub bit: Option<i32>,
    pub node: NodeId,
}

impl Netlist {
    /// Each alias in full, with its node, and whether it is declared in the scope of its driver.
    pub(crate) fn alias_names(&self) -> impl Iterator<Item = (String, NodeId, bool)> {
        self.aliases.iter().map(|&Alias { path, name, bit, node }| {
            let home = self.instance(node).map_or(ScopeId::default(), |instance| instance.scope);
            let (home, path) = (self.scopes[home.0 as usize].path, &self.names[path]);
            let slash = if path.is_empty() { "" } else { "/" };
            let index = bit.map_or(String::new(), |bit| format!("[{bit}]"));
            ([path, slash, &self.names[name], &index].concat(), node, path == &self.names[home])
        })
    }
}
