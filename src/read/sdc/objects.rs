//! The ports, pins, nets, cells and clocks that an SDC names. A script holds each as a handle, such
//! as `port#3`, and a collection as a list of those.

use super::Constraints;
use super::arguments::Arguments;
use super::control::FLATTEN;
use super::script::Outcome;
use super::text::{items, joined, misused};
use crate::base::pattern::{has_wildcard, matches};
use crate::netlist::bus::split_bit;
use crate::netlist::library::Conditions;
use crate::netlist::{InstanceId, Lookup, NameCount, NodeId, Terminal};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Class {
    Port,
    Pin,
    Net,
    Cell,
    Clock,
}

/// Its number is its place in the lookup, among the terminals, or among the clocks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Object(pub Class, pub usize);

/// Stands for the objects of a query that is not supported. Only a skipped command may take them.
pub const UNKNOWN: &str = "unknown#";

/// The design, and what the script has said of it so far.
pub struct Design<'a> {
    pub lookup: &'a Lookup<'a>,
    pub constraints: Constraints,
    /// The units of the script's numbers.
    pub units: Conditions,
    pub names: NameCount,
    /// The first clock whose source is not in the design.
    pub lost_clock: Option<String>,
    /// The work of the searches, since it was last taken.
    pub searched: usize,
    /// The load of each port, apart from that of its wire and with it.
    pub loads: rustc_hash::FxHashMap<(usize, bool), f64>,
}

pub fn handles(objects: impl IntoIterator<Item = Object>) -> String {
    let handles = objects.into_iter().map(|Object(class, number)| format!("{class}#{number}"));
    handles.collect::<Vec<_>>().join(" ")
}

impl<'a> Design<'a> {
    pub fn new(lookup: &'a Lookup) -> Self {
        let units = lookup.netlist.library.as_ref().map(|it| it.conditions()).unwrap_or_default();
        let (constraints, names, lost_clock, searched, loads) = Default::default();
        Self { lookup, constraints, units, names, lost_clock, searched, loads }
    }

    pub fn all(&self, class: Class) -> impl Iterator<Item = Object> + use<> {
        let count = match class {
            Class::Port => self.lookup.ports.len(),
            Class::Pin => self.lookup.netlist.terminals.len(),
            Class::Net => self.lookup.nets.len(),
            Class::Cell => self.lookup.instances.len(),
            Class::Clock => self.constraints.clocks.len(),
        };
        (0..count).map(move |number| Object(class, number))
    }

    fn terminal(&self, number: usize) -> &'a Terminal {
        &self.lookup.netlist.terminals[number]
    }

    pub fn name(&self, Object(class, number): Object) -> String {
        let Lookup { netlist, ports, instances, nets } = self.lookup;
        match class {
            Class::Port => ports.keys()[number].clone(),
            Class::Net => nets.keys()[number].clone(),
            Class::Cell => instances.keys()[number].clone(),
            Class::Clock => self.constraints.clocks[number].name.clone(),
            Class::Pin => {
                let pin = self.terminal(number);
                let path = netlist.path_of(&netlist.instances[pin.instance.0 as usize]);
                Lookup::key(&format!("{}/{}", path.unwrap_or_default(), netlist.pin_name(pin)))
            }
        }
    }

    /// The net of a port, a pin or a net.
    pub fn node(&self, Object(class, number): Object) -> Option<NodeId> {
        match class {
            Class::Port => self.lookup.ports[number][0].or(self.lookup.ports[number][1]),
            Class::Pin => self.terminal(number).node,
            Class::Net => Some(self.lookup.nets[number]),
            Class::Cell | Class::Clock => None,
        }
    }

    /// Whether `object` is an input of a cell or a module, whose net goes to others too.
    pub fn is_on_a_branch(&mut self, object: Object) -> bool {
        let (netlist, node, name) = (self.lookup.netlist, self.node(object), self.name(object));
        let Some((owner, _)) = name.rsplit_once('/').filter(|_| object.0 != Class::Port) else {
            return false;
        };
        self.searched += netlist.terminals.len() / 16;
        let pins = self.all(Class::Pin).filter(|&pin| self.node(pin) == node);
        let is_inside = |pin: &Object| {
            self.name(*pin).strip_prefix(owner).is_some_and(|rest| rest.starts_with('/'))
        };
        let (inside, outside): (Vec<_>, Vec<_>) = pins.partition(is_inside);
        let drives = |pin: &Object| netlist.drives(self.terminal(pin.1));
        !inside.is_empty() && !inside.iter().any(drives) && !outside.iter().all(drives)
    }

    fn pins_of(&self, instance: InstanceId) -> impl Iterator<Item = Object> + use<> {
        let netlist = self.lookup.netlist;
        let first = netlist.terminals.partition_point(|pin| pin.instance.0 < instance.0);
        (first..first + netlist.terminals_of(instance).len())
            .map(|number| Object(Class::Pin, number))
    }

    /// The objects of one class that `pattern` names. With `at_any_level` it may lack the start of
    /// their paths.
    fn search(&mut self, class: Class, pattern: &str, at_any_level: bool) -> Vec<Object> {
        let (key, lookup) = (Lookup::key(pattern), self.lookup);
        let net = || lookup.nets.get_index_of(&key).map(|number| Object(Class::Net, number));
        let exact = match class {
            _ if has_wildcard(pattern) || at_any_level => None,
            Class::Port => lookup.ports.get_index_of(&key).map(|number| Object(class, number)),
            Class::Cell => lookup.instances.get_index_of(&key).map(|number| Object(class, number)),
            Class::Net => net(),
            Class::Clock => self.all(class).find(|&clock| self.name(clock) == pattern),
            Class::Pin => match key.rsplit_once('/').map(|(path, _)| lookup.instances.get(path)) {
                Some(Some(&instance)) => self.pins_of(instance).find(|&pin| self.name(pin) == key),
                // The pin of a module is a net here.
                Some(None) => net(),
                None => return Vec::new(),
            },
        };
        if let Some(object) = exact {
            return vec![object];
        }
        let pattern = wildmatch::WildMatch::new(&key);
        let fits = |name: &str| pattern.matches(name) || pattern.matches(split_bit(name).0);
        self.searched += self.all(class).count();
        let is_named = |object: &Object| {
            let name = Lookup::key(&self.name(*object));
            fits(&name)
                || at_any_level && name.match_indices('/').any(|(at, _)| fits(&name[at + 1..]))
        };
        self.all(class).filter(is_named).collect()
    }

    /// The objects in `list`, which has handles, names, or lists of those. A name is one of the
    /// first of `classes` that has it.
    pub fn objects(
        &mut self,
        list: &str,
        classes: &[Class],
        at_any_level: bool,
    ) -> Outcome<Vec<Object>> {
        let (mut found, mut pending) = (Vec::new(), items(list)?);
        pending.reverse();
        while let Some(item) = pending.pop() {
            self.searched += item.len();
            let handle = item.split_once('#').and_then(|(class, number)| {
                let (class, number) = (class.parse().ok()?, number.parse().ok()?);
                self.all(class).nth(number)
            });
            if item == UNKNOWN {
                let cause = "these objects come from a query that is not supported";
                return Err(Error::new(ErrorKind::Unsupported, cause, FLATTEN).into());
            } else if let Some(object) = handle {
                found.push(object);
            } else if (item.starts_with(['"', '{'])
                || item.contains(char::is_whitespace) && !item.contains('\\'))
                && self.searched < 1 << 28
            {
                pending.extend(items(&item)?.into_iter().rev());
            } else if !item.is_empty() {
                let mut named =
                    classes.iter().map(|&class| self.search(class, &item, at_any_level));
                let named = named.find(|objects| !objects.is_empty());
                if classes != [Class::Clock] {
                    self.names.add(&item, named.is_some());
                } else if named.is_none() && self.constraints.warnings.len() < 10 {
                    self.constraints.warnings.push(format!("the SDC has no clock `{item}`"));
                }
                found.extend(named.unwrap_or_default());
            }
        }
        Ok(found)
    }

    /// `get_ports` and its like.
    pub fn get(&mut self, command: &str, class: Class, words: &[&str]) -> Outcome {
        let known = "-hierarchical -of_objects= -filter= -regexp -nocase -hsc= -leaf -exact -include_generated_clocks";
        let arguments = Arguments::of(command, known, words)?;
        if arguments.has("-regexp") || arguments.has("-nocase") || words.contains(&UNKNOWN) {
            return Ok(UNKNOWN.to_owned());
        }
        let mut found = match (arguments.text("-of_objects"), &arguments.others[..]) {
            (Some(list), _) => {
                let owners = self.objects(list, &[Class::Net, Class::Cell, Class::Pin], false)?;
                match owners
                    .into_iter()
                    .map(|it| self.related(it, class))
                    .collect::<Option<Vec<_>>>()
                {
                    Some(related) => related.concat(),
                    None => return Ok(UNKNOWN.to_owned()),
                }
            }
            (None, []) => self.all(class).collect(),
            (None, lists) => {
                self.objects(&joined(lists), &[class], arguments.has("-hierarchical"))?
            }
        };
        if let Some(filter) = arguments.text("-filter") {
            let kept = found.iter().map(|&object| self.passes(object, filter));
            let Some(kept) = kept.collect::<Option<Vec<bool>>>() else {
                return Ok(UNKNOWN.to_owned());
            };
            found = found.into_iter().zip(kept).filter(|it| it.1).map(|it| it.0).collect();
        }
        Ok(handles(found))
    }

    /// The objects of `class` that belong to `owner`, if that query is supported.
    fn related(&mut self, owner: Object, class: Class) -> Option<Vec<Object>> {
        self.searched += if owner.0 == Class::Cell { 0 } else { self.all(class).count() / 16 };
        Some(match (owner.0, class) {
            (Class::Cell, Class::Pin) => self.pins_of(self.lookup.instances[owner.1]).collect(),
            (Class::Pin, Class::Cell) => {
                let instance = self.terminal(owner.1).instance;
                self.all(class).filter(|cell| self.lookup.instances[cell.1] == instance).collect()
            }
            (Class::Net | Class::Pin | Class::Port, Class::Pin | Class::Port | Class::Net) => {
                let on_it = self.all(class).filter(|&other| self.node(other) == self.node(owner));
                on_it.take(if class == Class::Net { 1 } else { usize::MAX }).collect()
            }
            _ => return None,
        })
    }

    /// Whether `object` passes a filter of comparisons joined by `&&` and `||`, if that is known.
    fn passes(&self, object: Object, filter: &str) -> Option<bool> {
        let holds = |test: &str| {
            let sign = ["==", "!=", "=~", "!~"].into_iter().find(|sign| test.contains(sign))?;
            let (key, wanted) = test.split_once(sign).filter(|_| !test.contains('('))?;
            let value = self.property(object, key.trim().trim_start_matches('@'))?;
            let wanted = Lookup::key(wanted.trim().trim_matches('"'));
            let is_direction = key.contains("direction") && value.starts_with(&wanted);
            Some((is_direction || matches(&wanted, &value)) != sign.starts_with('!'))
        };
        let all =
            |tests: &str| tests.split("&&").try_fold(true, |all, test| Some(all & holds(test)?));
        filter.split("||").try_fold(false, |any, tests| Some(any | all(tests)?))
    }

    pub fn property(&self, object: Object, key: &str) -> Option<String> {
        let netlist = self.lookup.netlist;
        let direction = |is_input| Some(if is_input { "input" } else { "output" }.to_owned());
        match (key, object.0) {
            ("lib_pin_name" | "name", Class::Pin) => {
                Some(netlist.pin_name(self.terminal(object.1)))
            }
            ("name" | "full_name", _) => Some(self.name(object)),
            ("ref_name", Class::Cell) => {
                Some(self.lookup.cell(self.lookup.instances[object.1]).to_owned())
            }
            ("direction" | "pin_direction", Class::Pin) => {
                direction(!netlist.drives(self.terminal(object.1)))
            }
            ("direction" | "port_direction", Class::Port) => {
                direction(self.lookup.ports[object.1][0].is_some())
            }
            ("period", Class::Clock) => match self.constraints.clocks[object.1].form {
                super::ClockForm::Given(wave) => {
                    Some(format!("{:?}", wave.period / self.units.time_unit))
                }
                super::ClockForm::Generated { .. } => None,
            },
            _ => None,
        }
    }

    /// The property `key` of each object in `list`.
    pub fn properties(&mut self, command: &str, list: &str, key: &str) -> Outcome {
        let objects =
            self.objects(list, &[Class::Clock, Class::Port, Class::Pin, Class::Cell], false)?;
        let values = objects.into_iter().map(|object| self.property(object, key));
        match values.collect::<Option<Vec<_>>>() {
            Some(values) if values.len() == 1 => Ok(values.concat()),
            Some(values) => Ok(joined(&values)),
            None => misused(command),
        }
    }
}
