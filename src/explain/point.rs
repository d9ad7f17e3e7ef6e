//! Replays the witness that `check` found for a single point of failure.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::result::Explanation;
use super::site::{self, StrikeSite};
use super::witness::{Witness, WitnessSearch};
use crate::netlist::{Kind, NodeId};
use crate::read::data::DataFile;
use crate::sim::sequential::Schedule;
use crate::sim::{Held, Risk, StrikeTimes};
use crate::verify::result::{CheckSettings, Run, Witnesses};
use crate::{Cycles, Error, ErrorKind, Netlist, Result, Settings};

/// What a replay needs of the JSON of a check.
#[derive(Deserialize)]
struct Checked {
    schema: u64,
    cycles: u32,
    points: Vec<Listed>,
    settings: CheckSettings,
    witnesses: Witnesses,
}

#[derive(Deserialize)]
struct Listed {
    net: String,
    effect: String,
    witness: Option<usize>,
}

pub struct Point {
    run: Run,
    held: Held,
    /// The place of each source in the text of the state, or in that of the inputs.
    places: FxHashMap<NodeId, usize>,
}

/// As [`explain`](crate::explain), with the run that [`check`](crate::check) found for the site. `check`
/// is the file of its JSON report, whose cycles, holds, copies and alarms replace those of `settings`.
///
/// # Errors
///
/// If the file is of another design, or has no run for the site.
pub fn explain_point(
    netlist: &Netlist,
    name: &str,
    settings: &Settings,
    check: &Path,
) -> Result<Explanation> {
    let (file, node) = (DataFile::read(check, "JSON")?, site::find(netlist, name)?);
    let refuse = |kind, cause: &str, remedy: &str| {
        Error::new(kind, format!("{} {cause}", check.display()), remedy).in_file(check)
    };
    let again = "run `check` on this netlist, with `-o CHECK.json`";
    let Checked { schema, cycles, points, settings: used, witnesses } =
        serde_json::from_str(&file.text).map_err(|why| {
            refuse(
                ErrorKind::Syntax,
                &format!("is no result of `check` with witnesses: {why}"),
                again,
            )
        })?;
    file.check_schema(schema)?;
    let net = netlist.net_name(node);
    let run = match points.iter().find(|point| point.net == net) {
        Some(Listed { witness: Some(at), .. }) => witnesses.runs.get(*at),
        Some(Listed { effect, .. }) => {
            let cause = format!("has no run for `{net}`, whose effect is `{effect}`");
            return Err(refuse(ErrorKind::NotFound, &cause, "explain it without that file"));
        }
        None => {
            return Err(refuse(
                ErrorKind::NotFound,
                &format!("does not list `{net}`"),
                "name one of its points",
            ));
        }
    };
    let (bits, inputs): (Vec<_>, Vec<_>) =
        netlist.sources().partition(|&it| netlist.node(it).kind == Kind::State);
    let are_named =
        |nodes: &[NodeId], names: &[String]| nodes.iter().map(|&it| netlist.net_name(it)).eq(names);
    let is_whole = |run: &&Run| {
        run.state.len() == bits.len()
            && run.inputs.len() == cycles as usize
            && run.inputs.iter().all(|it| it.len() == inputs.len())
    };
    let run = run
        .filter(is_whole)
        .filter(|_| are_named(&bits, &witnesses.state) && are_named(&inputs, &witnesses.inputs));
    let run =
        run.cloned().ok_or_else(|| refuse(ErrorKind::Mismatch, "is of another design", again))?;

    let levels: FxHashMap<String, bool> = used.held.into_iter().collect();
    let held: Held =
        inputs.iter().filter_map(|&it| Some((it, *levels.get(netlist.net_name(it))?))).collect();
    let CheckSettings { merge_copies, copies, not_copies, alarm, .. } = used;
    let mut settings = Settings {
        merge_copies,
        copies,
        not_copies,
        alarm,
        cycles: Some(Cycles::new(cycles)),
        ..settings.clone()
    };
    let holds = inputs
        .iter()
        .filter_map(|input| Some((netlist.net_name(*input).to_owned(), *held.get(input)?)));
    (settings.workload.hold, settings.workload.yielding_holds) = (holds.collect(), 0);
    let places = [bits, inputs].into_iter().flat_map(|all| all.into_iter().zip(0..)).collect();
    super::explain_with(netlist, name, &settings, Some(&Point { run, held, places }))
}

impl Point {
    /// There is none if the fault does no harm when it lasts for a whole cycle.
    pub fn replay(&self, netlist: &Netlist, node: NodeId) -> Option<Witness> {
        let followed = self.run.inputs.len() as u32;
        let schedule = Schedule { held: self.held.clone(), followed, ..Schedule::default() };
        let mut search =
            WitnessSearch::new(netlist, StrikeSite { node, risk: Risk::Either }, &schedule);
        let bit = |text: &str, node| u64::from(text.as_bytes()[self.places[&node]] == b'1');
        let state =
            Vec::from_iter(netlist.registers.iter().map(|it| bit(&self.run.state, it.state)));
        let input = |node, cycle: u32| match node == StrikeTimes::second_half() {
            true => u64::from(self.run.half == 2),
            false => bit(&self.run.inputs[cycle as usize], node),
        };
        search.add(&state, input, followed, 1);
        search.best
    }
}
