//! Reads the timing files of a flow, decides whether transients are timed, and tells what a result
//! says of both.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::provenance::Provenance;
use crate::analysis::result::{
    Arrival, ClockUsed, FileDigest, Quantity, Timing, TimingFile, TimingUsed,
};
use crate::analysis::settings::Settings;
use crate::base::units::{FREQUENCY, grouped, rounded};
use crate::base::wording::{counted, list};
use crate::netlist::{Direction, InputFile, Lookup, Netlist, NodeId};
use crate::read::sdc::{ClockForm, Constraints};
use crate::sim::Held;
use crate::timing::{DesignTiming, Layout, NANOSECOND, TimedLibrary};
use crate::transient::{ASSUMED_CURRENT_S, Model, Pulse, TimedCircuit};
use crate::{Error, ErrorKind, Opt, Result, Workload, message};

pub struct Flow {
    pub timing: DesignTiming,
    /// Present if transients are timed.
    pub used: Option<TimingUsed>,
    pub summary: Timing,
    /// That of the fastest clock, if the settings or the SDC give one.
    clock_hz: Option<f64>,
    pub warnings: Vec<String>,
    notes: Vec<String>,
}

impl Settings {
    /// The pulse of one strike that is named by its site alone, if the user gave one.
    pub(crate) fn given_pulse(&self) -> Option<Pulse> {
        self.charge_c.map(Pulse::Charge).or(self.pulse_s.map(Pulse::Width))
    }

    /// The rise and the fall time of a strike's current, unless they are to be assumed.
    pub(crate) fn given_current_s(&self) -> Option<[f64; 2]> {
        self.current_s.or_else(|| self.technology.as_ref()?.current_s())
    }
}

/// `workload` with the constants of the case analysis as holds, which give way to all others. A trace
/// has its own.
pub fn with_cases<'a>(
    netlist: &Netlist,
    workload: &'a Workload,
    constraints: &Constraints,
) -> Cow<'a, Workload> {
    let mut workload = Cow::Borrowed(workload);
    for (&node, &level) in constraints.cases.iter().rev() {
        let (source, inverts) = netlist.behind_inverters(node);
        if constraints.case_ports.contains(&node)
            && netlist.node(source).kind.is_source()
            && workload.vcd.is_none()
        {
            let workload = workload.to_mut();
            workload.hold.insert(0, (netlist.net_name(source).to_owned(), level != inverts));
            workload.yielding_holds += 1;
        }
    }
    workload
}

/// The period of the fastest clock that is defined on each net.
pub fn periods(constraints: &Constraints) -> FxHashMap<NodeId, f64> {
    let mut periods = FxHashMap::default();
    for clock in &constraints.clocks {
        let ClockForm::Given(waveform) = clock.form else { continue };
        for &source in &clock.sources {
            let known = periods.entry(source).or_insert(waveform.period);
            *known = waveform.period.min(*known);
        }
    }
    periods
}

impl Flow {
    pub fn constraints(netlist: &Netlist, settings: &Settings) -> Result<Constraints> {
        let read = |path: &std::path::PathBuf| {
            Constraints::read(path, &Lookup::of(netlist), settings.is_edited)
        };
        settings.sdc.as_ref().map_or_else(|| Ok(Constraints::default()), read)
    }

    /// There is none if nothing is timed and there is no SDC. `held` are the sources that the user holds.
    pub fn of(
        netlist: &Netlist,
        settings: &Settings,
        constraints: Constraints,
        held: &Held,
    ) -> Result<Option<Self>> {
        Self::of_seen([netlist; 2], settings, constraints, held)
    }

    /// The same for a design as it is observed. The files have the ports of the one that it was `named` as.
    pub fn of_seen(
        [named, netlist]: [&Netlist; 2],
        settings: &Settings,
        constraints: Constraints,
        held: &Held,
    ) -> Result<Option<Self>> {
        let wanted = settings.wants_timing();
        if settings.sdc.is_none() && !wanted {
            return Ok(None);
        }
        let [spef, sdf] =
            [&settings.spef, &settings.sdf].map(|path| path.as_deref().filter(|_| wanted));
        let cells = TimedLibrary::new(netlist.library.clone().filter(|_| wanted));
        let has_tables = |gate| {
            let cell =
                netlist.node(gate).instance.map_or(Ok(None), |id| cells.of_instance(netlist, id));
            cell.map_or(true, |cell| {
                cell.is_some_and(|cell| {
                    cell.timing.arcs.iter().any(|arc| arc.delay.iter().any(Option::is_some))
                })
            })
        };
        let is_timed = wanted
            && netlist.library.is_some()
            && (netlist.gates().next().is_none() || netlist.gates().any(has_tables));
        if let Some(option) = settings.timed_option().filter(|_| wanted && !is_timed) {
            let cause = message![
                option,
                format!(" needs delay tables, and no gate of `{}` has any", netlist.name())
            ];
            let remedy = message!["give a netlist of cells, and their library with ", Opt::Liberty];
            return Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(option));
        } else if settings.sdc.is_none() && !is_timed {
            return Ok(None);
        }
        let layout = Layout { spef, sdf, named, is_edited: settings.is_edited };
        let timing = DesignTiming::of(netlist, cells, (constraints, layout), held)?;
        let file = |file: Option<&InputFile>| {
            file.map(|it| TimingFile { path: it.path.clone(), sha256: it.sha256.clone() })
        };
        let used = is_timed.then(|| {
            let given = settings.given_current_s();
            TimingUsed {
                charge_c: settings.charge_c.map(|value| Quantity { value, assumed: false }),
                current_s: given
                    .unwrap_or(ASSUMED_CURRENT_S)
                    .map(|value| Quantity { value, assumed: given.is_none() }),
                sdc: file(timing.constraints.files.first()),
                spef: file(timing.files[0].as_ref()),
                sdf: file(timing.files[1].as_ref()),
            }
        });
        let fastest = timing.fastest_clock(netlist).and_then(|number| timing.clocks[number]);
        let own_hz = fastest.map(|clock| rounded(1.0 / clock.waveform.period));
        let (instances, annotated) = (timing.instances, timing.annotated);
        let skipped = timing.constraints.skipped.clone().into_iter().collect();
        let mut flow = Self {
            warnings: [&timing.constraints.warnings[..], &timing.warnings].concat(),
            notes: Vec::new(),
            summary: Timing {
                instances,
                annotated,
                clocks: Vec::new(),
                skipped,
                arrivals: Vec::new(),
            },
            timing,
            used,
            clock_hz: settings.clock_hz.or(own_hz),
        };
        flow.describe_clocks(netlist, own_hz);
        flow.describe_files(netlist, settings);
        Ok(Some(flow))
    }

    fn describe_clocks(&mut self, netlist: &Netlist, own_hz: Option<f64>) {
        let Some((own_hz, clock_hz)) = own_hz.zip(self.clock_hz) else { return };
        let (timing, [own, given]) =
            (&self.timing, [own_hz, clock_hz].map(|it| FREQUENCY.show(it)));
        if own != given {
            let change = format!(
                " takes the SDC's fastest clock from {own} to {given}, and the others with it"
            );
            self.warnings.push(message![Opt::Clock, change].stored());
        }
        let samplings =
            Vec::from_iter(netlist.registers.iter().map(|bit| timing.of_register(netlist, bit)));
        let mut counts = vec![0; timing.clocks.len()];
        samplings.iter().filter_map(|it| it.clock).for_each(|number| counts[number] += 1);
        for ((given, timed), registers) in
            timing.constraints.clocks.iter().zip(&timing.clocks).zip(counts)
        {
            let name = given.name.clone();
            match timed
                .map(|clock| rounded(rounded(1.0 / clock.waveform.period) * clock_hz / own_hz))
            {
                Some(clock_hz) => self.summary.clocks.push(ClockUsed { name, clock_hz, registers }),
                None => self
                    .warnings
                    .push(format!("no clock comes to the source of the generated clock `{name}`")),
            }
        }
        let [lacking, open] = [0, 1].map(|kind| {
            samplings.iter().filter(|it| [it.clock.is_none(), it.is_open][kind]).count()
        });
        let remarks = [
            (lacking, "no clock of the SDC comes to {}; they are taken to have the fastest"),
            (
                open,
                "several clocks come to {}; each has the fastest of its own, unless `set_case_analysis` chooses",
            ),
        ];
        let remarks = remarks.into_iter().filter(|remark| remark.0 > 0 && self.used.is_some());
        self.notes
            .extend(remarks.map(|(count, text)| text.replace("{}", &counted(count, "stored bit"))));
    }

    fn describe_files(&mut self, netlist: &Netlist, settings: &Settings) {
        let Self { timing, summary, notes, warnings, .. } = self;
        let skipped = summary.skipped.iter().map(|(name, count)| format!("{name} ({count})"));
        notes.extend(
            (!summary.skipped.is_empty())
                .then(|| format!("skipped SDC commands that have no bearing: {}", list(skipped))),
        );
        let is_inner = |node: &&NodeId| !timing.constraints.case_ports.contains(node);
        let inner = list(
            timing.constraints.cases.keys().filter(is_inner).map(|&node| netlist.net_name(node)),
        );
        notes.extend((!inner.is_empty()).then(|| {
            format!(
                "case analysis that is not on a port is for clocks and arrival times alone: {inner}"
            )
        }));
        if timing.files.iter().any(Option::is_some) && summary.annotated < summary.instances {
            let [some, all] =
                [summary.annotated, summary.instances].map(|count| grouped(count as u64));
            let text = format!(
                "the timing files cover {some} of {all} cells; the others have the library's delays, with estimated wires"
            );
            if settings.is_edited { notes.push(text) } else { warnings.push(text) }
        }
        if self.used.as_ref().is_none_or(|used| [&used.sdc, &used.spef, &used.sdf] == [&None; 3]) {
            return;
        }
        let controls = FxHashSet::from_iter(netlist.control_pins().flat_map(|pin| {
            let is_inside = matches!(netlist.node(pin).kind, crate::netlist::Kind::Wiring(_));
            netlist.inputs_of(pin).filter(move |_| is_inside).chain([pin])
        }));
        let cells = IndexSet::<_>::from_iter(
            netlist.registers.iter().filter_map(|bit| netlist.node(bit.state).instance),
        );
        let pins =
            cells.into_iter().flat_map(|cell| netlist.terminals_of(cell)).filter_map(|pin| {
                let net = pin.node.filter(|net| {
                    pin.direction == Some(Direction::Input) && !controls.contains(net)
                })?;
                let path = netlist.path_of(&netlist.instances[pin.instance.0 as usize])?;
                Some((
                    format!("{path}/{}", netlist.pin_name(pin)),
                    timing.arrival(net, Some(pin.instance)),
                ))
            });
        let ports = netlist
            .port_bits(Direction::Output)
            .map(|(name, net)| (name, timing.arrival(net, None)));
        let all = pins.chain(ports).filter_map(|(pin, time)| {
            Some(Arrival { pin, time_s: rounded(f64::from(time?) * NANOSECOND) })
        });
        summary.arrivals = all.collect();
        summary
            .arrivals
            .sort_by(|a, b| b.time_s.total_cmp(&a.time_s).then_with(|| a.pin.cmp(&b.pin)));
    }

    /// `settings` with the clock of the SDC, and with timing on or off outright.
    pub fn settled(flow: Option<&Self>, settings: &Settings) -> Settings {
        Settings {
            clock_hz: flow.map_or(settings.clock_hz, |flow| flow.clock_hz),
            timing: Some(flow.is_some_and(|flow| flow.used.is_some())),
            ..settings.clone()
        }
    }

    /// The circuit in which pulses travel, if they are timed.
    pub fn circuit<'a>(
        &'a self,
        netlist: &'a Netlist,
        settings: &'a Settings,
    ) -> Result<Option<TimedCircuit<'a>>> {
        let circuit = |used: &TimingUsed| {
            let model = Model {
                technology: settings.technology.as_ref(),
                current_s: used.current_s.map(|time| time.value),
                pulse_s: settings.used().pulse_s.value,
                window_s: settings.latch_window_s.unwrap_or(0.0),
            };
            TimedCircuit::new(netlist, &self.timing, model)
        };
        self.used.as_ref().map(circuit).transpose()
    }

    /// The SDC with the files that it sourced, the SPEF and the SDF.
    pub fn files(&self) -> impl Iterator<Item = FileDigest> {
        let files = self.timing.constraints.files.iter().chain(self.timing.files.iter().flatten());
        files.cloned().map(FileDigest::of)
    }

    pub fn record(&self, provenance: &mut Provenance) {
        provenance.files.extend(self.files());
        provenance.warnings.extend(self.warnings.iter().cloned());
        provenance.notes.extend(self.notes.iter().cloned());
        provenance.settings.timing.clone_from(&self.used);
    }
}
