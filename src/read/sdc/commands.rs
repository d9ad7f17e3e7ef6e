//! The SDC commands that bear on a transient. Any other is skipped and counted.

use super::arguments::Arguments;
use super::objects::{Class, Design, Object, UNKNOWN, handles};
use super::script::{Outcome, fault};
use super::text::{misused, number};
use super::{Drive, PortDelay};
use crate::base::units::{CAPACITANCE, Dimension, PULSE_TIME};
use crate::netlist::NodeId;

/// Each command with its options.
const COMMANDS: [(&str, &str); 30] = [
    ("get_ports", ""),
    ("get_pins", ""),
    ("get_nets", ""),
    ("get_cells", ""),
    ("get_clocks", ""),
    ("get_name", ""),
    ("get_full_name", ""),
    ("get_object_name", ""),
    ("get_property", ""),
    ("get_attribute", ""),
    ("all_inputs", "-no_clocks"),
    ("all_outputs", ""),
    ("all_clocks", ""),
    ("current_design", ""),
    ("create_clock", "-name= -period= -waveform= -add"),
    (
        "create_generated_clock",
        "-name= -source= -master_clock= -divide_by= -multiply_by= -edges= -edge_shift= -duty_cycle= -invert -preinvert -add -combinational",
    ),
    ("set_propagated_clock", ""),
    ("set_clock_latency", "-rise -fall -min -max -early -late -source -clock="),
    ("set_clock_transition", "-rise -fall -min -max"),
    ("set_input_delay", PORT_DELAY),
    ("set_output_delay", PORT_DELAY),
    ("set_load", "-rise -fall -min -max -pin_load -wire_load -subtract_pin_load -corner="),
    ("set_input_transition", "-rise -fall -min -max -clock= -clock_fall"),
    (
        "set_driving_cell",
        "-lib_cell= -library= -pin= -from_pin= -rise -fall -min -max -clock= -clock_fall -dont_scale -no_design_rule -multiply_by= -input_transition_rise= -input_transition_fall=",
    ),
    ("set_case_analysis", ""),
    ("set_logic_zero", ""),
    ("set_logic_one", ""),
    ("current_instance", ""),
    (
        "set_timing_derate",
        "-early -late -min -max -rise -fall -clock -data -cell_delay -net_delay -cell_check -static -dynamic -increment",
    ),
    ("set_units", "-time= -capacitance= -resistance= -voltage= -current= -power= -distance="),
];
const PORT_DELAY: &str = "-clock= -clock_fall -rise -fall -min -max -add_delay -level_sensitive \
    -network_latency_included -source_latency_included -reference_pin=";
/// A start of a command that is this long stands for it, if no other has that start.
const SHORTEST: usize = 7;
pub const PINS: [Class; 3] = [Class::Port, Class::Pin, Class::Net];

impl Design<'_> {
    /// Runs one command that is not Tcl's own. `is_read` tells whether its value is used.
    pub fn call(&mut self, name: &str, words: &[&str], is_read: bool) -> Outcome {
        if let ("set_false_path", ["-from", list]) = (name, words)
            && !list.contains(UNKNOWN)
        {
            let starts =
                self.objects(list, &[Class::Port, Class::Clock, Class::Pin, Class::Cell], false)?;
            if starts.iter().all(|start| start.0 == Class::Port) {
                let nodes = Vec::from_iter(starts.into_iter().filter_map(|port| self.node(port)));
                self.constraints.untimed.extend(nodes);
                return Ok(String::new());
            }
        }
        let fits = |known: &&(&str, &str)| name.len() >= SHORTEST && known.0.starts_with(name);
        let [&(name, options)] = Vec::from_iter(COMMANDS.iter().filter(fits))[..] else {
            return self.skip(name, is_read);
        };
        let class = name.strip_prefix("get_").and_then(|rest| rest.strip_suffix('s')?.parse().ok());
        if let Some(class) = class {
            return self.get(name, class, words);
        }
        let arguments = &Arguments::of(name, options, words)?;
        let is_port = |side: usize| {
            move |this: &Self, port: &Object| this.lookup.ports[port.1][side].is_some()
        };
        match (name, &arguments.others[..]) {
            ("get_name" | "get_full_name" | "get_object_name", [list]) => {
                return self.properties(name, list, "full_name");
            }
            ("get_property" | "get_attribute", [list, key]) => {
                return self.properties(name, list, key);
            }
            ("all_inputs" | "all_outputs", []) => {
                let clocks = self.constraints.clocks.iter().flat_map(|clock| &clock.sources);
                let left_out = Vec::from_iter(
                    clocks.filter(|_| arguments.has("-no_clocks")).map(|&it| Some(it)),
                );
                let is_port = is_port(usize::from(name == "all_outputs"));
                let ports = self.all(Class::Port).filter(|port| is_port(self, port));
                return Ok(handles(ports.filter(|&port| !left_out.contains(&self.node(port)))));
            }
            ("all_clocks", []) => return Ok(handles(self.all(Class::Clock))),
            ("current_design", names) => {
                let own = self.lookup.netlist.name();
                names.iter().for_each(|&name| self.names.add(name, name == own));
                return Ok(own.to_owned());
            }
            ("create_clock" | "create_generated_clock", targets) => {
                self.create_clock(name, arguments, targets)?
            }
            ("set_units", []) => {
                let units = &mut self.units;
                units.time_unit =
                    unit(arguments.text("-time"), &PULSE_TIME)?.unwrap_or(units.time_unit);
                let farads = unit(arguments.text("-capacitance"), &CAPACITANCE)?;
                units.capacitance_unit = farads.unwrap_or(units.capacitance_unit);
            }
            _ if arguments.is_early() => {}
            ("set_propagated_clock", [list]) => {
                self.change_clocks(name, list, |it| it.is_propagated = true)?
            }
            ("set_clock_latency" | "set_clock_transition", [value, list]) => {
                let time = self.time(value)?;
                self.change_clocks(name, list, |clock| match name {
                    "set_clock_transition" => clock.transition = time,
                    _ if arguments.has("-source") => clock.source_latency = time,
                    _ => clock.latency = time,
                })?;
            }
            ("set_input_delay" | "set_output_delay", [value, list]) => {
                self.port_delay(name == "set_output_delay", arguments, value, list)?;
            }
            ("set_load", [value, list]) => self.load(arguments, value, list)?,
            ("set_input_transition", [value, list]) => {
                let time = self.time(value)?.max(0.0);
                for node in self.nodes(list)? {
                    let mut times = match self.constraints.drives.get(&node) {
                        Some(&Drive::Transition(times)) => times,
                        _ => [0.0; 2],
                    };
                    arguments.set_edges(&mut times, time);
                    self.constraints.drives.insert(node, Drive::Transition(times));
                }
            }
            ("set_driving_cell", [list]) => self.driving_cell(arguments, list)?,
            ("set_case_analysis", [value, list]) => {
                let level = match *value {
                    "0" | "zero" | "1'b0" => false,
                    "1" | "one" | "1'b1" => true,
                    "rise" | "rising" | "fall" | "falling" => return self.skip(name, false),
                    _ => return fault(format!("`{value}` is no constant"), "write 0 or 1"),
                };
                self.case(list, level)?;
            }
            ("set_logic_zero" | "set_logic_one", [list]) => {
                self.case(list, name == "set_logic_one")?
            }
            ("current_instance", [] | ["" | "."]) => {}
            ("set_timing_derate", [factor]) => {
                let is_of_cells = arguments.has("-cell_delay")
                    || !arguments.has("-net_delay") && !arguments.has("-cell_check");
                let named = ["-data", "-clock"].map(|option| arguments.has(option));
                for path in (0..2).filter(|&path| is_of_cells && (named[path] || !named[1 - path]))
                {
                    self.constraints.derates[path] = Some(number(factor)?.clamp(0.0, 1e3));
                }
            }
            ("set_timing_derate", _) => return self.skip(name, false),
            _ => return misused(name),
        }
        Ok(String::new())
    }

    fn skip(&mut self, name: &str, is_read: bool) -> Outcome {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_:".contains(c));
        // A slip in one of ours would silently drop a clock or a load.
        let is_near = |known: &&str| {
            *known != name && strsim::osa_distance(known, &name.to_ascii_lowercase()) <= 1
        };
        let known = COMMANDS.iter().map(|known| known.0);
        if !is_name {
            let remedy =
                "check that this is an SDC file, and that a line which goes on ends in `\\`";
            return fault(
                format!("`{}` is no command", name.chars().take(80).collect::<String>()),
                remedy,
            );
        } else if let Some(near) = known.filter(|_| name.len() < 40).find(is_near) {
            return fault(
                format!("there is no command `{name}`"),
                format!("did you mean `{near}`?"),
            );
        } else if is_read {
            return Ok(UNKNOWN.to_owned());
        }
        *self.constraints.skipped.entry(name.to_owned()).or_default() += 1;
        Ok(String::new())
    }

    pub fn time(&self, text: &str) -> Outcome<f64> {
        match number(text)? * self.units.time_unit {
            time if time.abs() <= 1e3 => Ok(time),
            _ => fault(format!("`{text}` is too long a time"), "check its unit"),
        }
    }

    pub fn nodes(&mut self, list: &str) -> Outcome<Vec<NodeId>> {
        Ok(self.objects(list, &PINS, false)?.into_iter().filter_map(|it| self.node(it)).collect())
    }

    fn case(&mut self, list: &str, level: bool) -> Outcome<()> {
        for object in self.objects(list, &PINS, false)? {
            let Some(node) = self.node(object) else { continue };
            self.constraints.cases.insert(node, level);
            self.constraints.case_ports.extend((object.0 == Class::Port).then_some(node));
        }
        Ok(())
    }

    fn port_delay(
        &mut self,
        is_output: bool,
        arguments: &Arguments,
        value: &str,
        list: &str,
    ) -> Outcome<()> {
        let (clock, delay) = (self.clock(arguments.text("-clock"))?, self.time(value)?);
        let new = PortDelay { clock, clock_rises: !arguments.has("-clock_fall"), delay };
        for node in self.nodes(list)? {
            let constraints = &mut self.constraints;
            let all = if is_output {
                &mut constraints.output_delays
            } else {
                &mut constraints.input_delays
            };
            let known = all.entry(node).or_default();
            let is_alike =
                |old: &PortDelay| (old.clock, old.clock_rises) == (clock, new.clock_rises);
            let adds =
                arguments.has("-add_delay") || arguments.has("-rise") || arguments.has("-fall");
            known.retain(|old| adds && !(is_alike(old) && old.delay <= delay));
            if !known.iter().any(is_alike) {
                known.push(new);
            }
        }
        Ok(())
    }

    fn load(&mut self, arguments: &Arguments, value: &str, list: &str) -> Outcome<()> {
        let farads = number(value)? * self.units.capacitance_unit;
        if !(0.0..1e-3).contains(&farads) {
            return fault(
                format!("`{value}` is no load"),
                "give one from 0 up, in the library's unit",
            );
        }
        for object in self.objects(list, &[Class::Port, Class::Net], false)? {
            let Some(node) = self.node(object) else { continue };
            if object.0 == Class::Port {
                // Several ports may be on one net.
                let old = self.loads.insert((object.1, arguments.has("-wire_load")), farads);
                *self.constraints.port_loads.entry(node).or_default() +=
                    farads - old.unwrap_or(0.0);
            } else {
                self.constraints.wire_loads.insert(node, farads);
            }
        }
        Ok(())
    }

    fn driving_cell(&mut self, arguments: &Arguments, list: &str) -> Outcome<()> {
        let Some(cell) = arguments.text("-lib_cell") else { return misused("set_driving_cell") };
        if cell == UNKNOWN
            || self.lookup.netlist.library.as_ref().is_some_and(|library| !library.has(cell))
        {
            return fault(format!("the library has no cell `{cell}`"), "add its Liberty file");
        }
        let [fall, rise] = ["-input_transition_fall", "-input_transition_rise"]
            .map(|option| arguments.text(option).map_or(Ok(0.0), |text| self.time(text)));
        let drive =
            Drive::Cell(cell.to_owned(), arguments.text("-pin").map(str::to_owned), [fall?, rise?]);
        let nodes = self.nodes(list)?;
        self.constraints.drives.extend(nodes.into_iter().map(|node| (node, drive.clone())));
        Ok(())
    }
}

/// The size of a unit such as `ns`, `1.0pF` or `10 ps`.
fn unit(text: Option<&str>, dimension: &Dimension) -> Outcome<Option<f64>> {
    let Some(text) = text else { return Ok(None) };
    let mut plain = text.to_ascii_lowercase();
    if plain.ends_with('f') {
        plain.replace_range(plain.len() - 1.., "F");
    }
    let size =
        dimension.convert(1.0, &plain).or(dimension.parse(&plain).ok()).filter(|&size| size > 0.0);
    size.map_or_else(
        || fault(format!("`{text}` is no unit"), dimension.form()),
        |size| Ok(Some(size)),
    )
}
