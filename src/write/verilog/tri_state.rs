//! Writes tri-state drivers as `bufif` and `notif`, or else as a choice between a value and `z`.

use super::Writer;
use super::expression::{expression, fits};
use super::identifier::{identifier, reference};
use crate::logic::Function;
use crate::netlist::{NodeId, TriState};
use crate::write::naming::Name;
use crate::write::tri_state::signals;

impl Writer<'_> {
    pub(super) fn tri_state(&mut self, net: &TriState) {
        let output = self.net(net.value);
        if let Some(level) = net.pull {
            let keyword = if level { "pullup" } else { "pulldown" };
            self.out.line(format_args!("  {keyword} ({output});"));
        }
        if net.drivers.is_empty() {
            self.out.line(format_args!("  assign {output} = 1'bz;"));
        }
        for driver in &net.drivers {
            if self.naming.cells.owns(driver.gate) {
                continue;
            }
            let [data, enable] = signals(self.netlist, driver);
            if let (Some(inverts), Some(is_low)) = (data.0.as_copy(), enable.0.as_copy()) {
                let (keyword, level) = (if inverts { "notif" } else { "bufif" }, u8::from(!is_low));
                let name = self.instance_name(driver.gate);
                let name = name.map_or(String::new(), |name| identifier(&name) + " ");
                let [data, enable] = [data, enable].map(|(_, inputs)| self.net(inputs[0]));
                self.out
                    .gate(format_args!("  {keyword}{level} {name}({output}, {data}, {enable});"));
            } else {
                let [data, enable] = [data, enable].map(|signal| self.operand(signal, net.value));
                self.out.gate(format_args!("  assign {output} = {enable} ? {data} : 1'bz;"));
            }
        }
    }

    /// An expression for a function of nets. A long one gets gates, named after `driven`.
    fn operand(&mut self, (function, inputs): (Function, Vec<NodeId>), driven: NodeId) -> String {
        let inputs = self.naming.nets(inputs);
        if inputs.is_empty() {
            return format!("1'b{}", function.evaluate_words(&[]) & 1);
        } else if fits(&function) {
            let text = expression(&function, inputs.iter().map(reference));
            return if inputs.len() > 1 { format!("({text})") } else { text };
        }
        let stem = format!("{}_pin", self.naming.net(driven));
        let pin = Name::from(self.naming.fresh(&stem));
        self.out.line(format_args!("  wire {};", reference(&pin)));
        self.pieces(&function, &inputs, &pin);
        reference(&pin)
    }
}
