//! The SDC commands that define clocks.

use super::arguments::Arguments;
use super::commands::PINS;
use super::objects::{Class, Design, Object};
use super::script::{Outcome, fault};
use super::text::{items, misused};
use super::{Clock, ClockForm, Derivation, Waveform};
use crate::netlist::NodeId;
use crate::{Error, ErrorKind};

const MOST_CLOCKS: usize = 4096;

impl Design<'_> {
    pub fn clock(&mut self, name: Option<&str>) -> Outcome<Option<usize>> {
        let Some(name) = name else { return Ok(None) };
        let found = self.objects(name, &[Class::Clock], false)?;
        Ok(found.into_iter().find(|object| object.0 == Class::Clock).map(|clock| clock.1))
    }

    /// Changes the clocks in `list`, and those that start at its pins. If there is none, `command` is skipped.
    pub fn change_clocks(
        &mut self,
        command: &str,
        list: &str,
        change: impl Fn(&mut Clock),
    ) -> Outcome<()> {
        let mut is_used = false;
        for object in self.objects(list, &[Class::Clock, Class::Port, Class::Pin], false)? {
            let node = self.node(object);
            self.searched += self.constraints.clocks.len();
            for (number, clock) in self.constraints.clocks.iter_mut().enumerate() {
                if object == Object(Class::Clock, number)
                    || node.is_some_and(|it| clock.sources.contains(&it))
                {
                    change(clock);
                    is_used = true;
                }
            }
        }
        if !is_used {
            *self.constraints.skipped.entry(command.to_owned()).or_default() += 1;
        }
        Ok(())
    }

    pub fn create_clock(
        &mut self,
        command: &str,
        arguments: &Arguments,
        targets: &[&str],
    ) -> Outcome<()> {
        let objects = self.objects(&super::text::joined(targets), &PINS, false)?;
        if let Some(&pin) = objects.iter().find(|&&it| self.is_on_a_branch(it)) {
            let cause = format!(
                "a clock on `{}` is not supported, since its net goes to other pins too",
                self.name(pin)
            );
            return Err(Error::new(
                ErrorKind::Unsupported,
                cause,
                "define it on a port, or on the output of a cell",
            )
            .into());
        }
        let name = arguments.text("-name").map(str::to_owned);
        let name = name.or(objects.first().map(|&it| self.name(it))).unwrap_or_default();
        let form = match command {
            "create_clock" => Some(ClockForm::Given(self.waveform(arguments)?)),
            _ => self.generated(arguments)?,
        };
        let Some(form) = form.filter(|_| targets.is_empty() || !objects.is_empty()) else {
            self.lost_clock.get_or_insert(name);
            return Ok(());
        };
        let is_inside = |it: &&Object| it.0 != Class::Port || self.lookup.ports[it.1][0].is_some();
        let sources: Vec<NodeId> =
            objects.iter().filter(is_inside).filter_map(|&it| self.node(it)).collect();
        let clocks = &mut self.constraints.clocks;
        for other in clocks.iter_mut().filter(|_| !arguments.has("-add")) {
            self.searched += 1 + other.sources.len() * sources.len();
            other.sources.retain(|node| !sources.contains(node));
        }
        let [latency, transition, source_latency] = [0.0; 3];
        let clock = Clock {
            name,
            sources,
            form,
            is_propagated: false,
            latency,
            transition,
            source_latency,
        };
        match clocks.iter().position(|other| other.name == clock.name) {
            Some(known) => clocks[known] = clock,
            None if clocks.len() < MOST_CLOCKS => clocks.push(clock),
            None => {
                return fault(format!("there are more than {MOST_CLOCKS} clocks"), "define fewer");
            }
        }
        Ok(())
    }

    fn waveform(&self, arguments: &Arguments) -> Outcome<Waveform> {
        let period = arguments.text("-period").map(|text| self.time(text)).transpose()?;
        let Some(period) = period.filter(|&period| period >= 1e-15) else {
            return fault("this clock has no period above 0", "give it one, as in `-period 10`");
        };
        let edges = match &arguments.text("-waveform").map(items).transpose()?.as_deref() {
            None => [period / 2.0, 0.0],
            Some([rise, fall]) => [self.time(fall)?, self.time(rise)?],
            Some(_) => return misused("-waveform"),
        };
        Ok(Waveform { period, edges })
    }

    /// There is none if its source is not in the design.
    fn generated(&mut self, arguments: &Arguments) -> Outcome<Option<ClockForm>> {
        let rule = match arguments.text("-edges").map(items).transpose()? {
            Some(edges) => match Vec::from_iter(edges.iter().map(|edge| edge.parse::<u32>()))[..] {
                [Ok(a @ 1..), Ok(b), Ok(c)] if a <= b && b <= c && c >= a.saturating_add(2) => {
                    Derivation::Edges([a, b, c])
                }
                _ => return misused("-edges"),
            },
            None => {
                let [slower, faster] =
                    ["-divide_by", "-multiply_by"].map(|option| arguments.number(option));
                match slower?.unwrap_or(1.0) / faster?.unwrap_or(1.0) {
                    times @ 1e-6..1e9 => Derivation::Times(times),
                    _ => return fault("the clock's divisor is not above 0", "give one such as 2"),
                }
            }
        };
        let Some(source) = arguments.text("-source") else {
            return fault("this generated clock has no `-source`", "name the pin of its master");
        };
        let (master, inverts) =
            (self.clock(arguments.text("-master_clock"))?, arguments.has("-invert"));
        let source = self.nodes(source)?.first().copied();
        Ok(source.map(|source| ClockForm::Generated { source, master, rule, inverts }))
    }
}
