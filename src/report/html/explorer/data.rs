//! The rows and the wiring that a page holds: the worst sites, as many as fit a budget of bytes.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;

use crate::analysis::result::{Analysis, Nets, Outcomes};
use crate::report::analysis::sites::{self, Pins, gate_part, register_part};
use crate::report::document::ReportTable;
use crate::report::figures::{figure, percent};
use crate::report::html::parts::{heat, name};

/// The budget. The rest of a page takes well under a megabyte for any real design.
const BYTES: usize = 7_000_000;
/// No more rows of one list could fit.
const MOST_ROWS: usize = 50_000;
/// The inputs and the readers that a net keeps. The schematic has no room for more.
const INPUTS: usize = 8;
const READERS: usize = 6;

#[derive(Serialize)]
pub struct ExplorerData {
    pub lists: Vec<SiteList>,
    nets: Vec<Net>,
    /// The paths of the modules that hold a row, after the empty one of the top.
    scopes: Vec<String>,
}

#[derive(Serialize)]
pub struct SiteList {
    pub name: &'static str,
    /// As in a [`ReportTable`].
    headings: Vec<String>,
    /// Each row is the index of its net, which gives the first cell; the index of its scope; and
    /// the other cells.
    pub rows: Vec<(usize, usize, Vec<String>)>,
    /// The number of rows, counting those that are left out.
    pub all: usize,
    /// The share of the total that the rows have, which is the rate if there is one.
    #[serde(skip)]
    pub carried: String,
}

/// A net of the schematic. Its JSON keys are short, since there are many nets.
#[derive(Default, Serialize)]
struct Net {
    #[serde(rename = "n")]
    name: String,
    /// The type of its gate, or `register`. An input has none.
    #[serde(rename = "t", skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    /// The share of strikes that cause an error, in words and as a shade.
    #[serde(rename = "s", skip_serializing_if = "Option::is_none")]
    share: Option<(String, usize)>,
    /// Its inputs and readers, if it has a row.
    #[serde(rename = "w", skip_serializing_if = "Option::is_none")]
    wires: Option<Wires>,
    #[serde(rename = "r", skip_serializing_if = "std::ops::Not::not")]
    is_register: bool,
    /// What reads it besides gates and registers.
    #[serde(rename = "e", skip_serializing_if = "Option::is_none")]
    end: Option<&'static str>,
}

/// The first few inputs of a net and the first few readers, each with their full count. Of the
/// readers, registers come first and then the worst gates.
type Wires = [(Vec<usize>, usize); 2];

/// The index of a gate in the result. The registers are numbered after the gates.
type Site = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Site(Site),
    Source(&'a str),
}

/// JSON that cannot end the script element that holds it, nor open a comment in it.
pub fn inert_json(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("the data has only strings for keys");
    json.replace('<', "\\u003c")
}

impl ExplorerData {
    pub fn of(analysis: &Analysis) -> Self {
        let Analysis { gates, registers, .. } = analysis;
        let controlling = sites::by_control(analysis);
        let control = &controlling[..controlling.len().min(MOST_ROWS)];
        let data: Vec<Site> = (0..gates.len().min(MOST_ROWS)).collect();
        let stored = &registers[..registers.len().min(MOST_ROWS)];
        let stored_sites: Vec<Site> = (gates.len()..).take(stored.len()).collect();
        let mut builder = Builder::new(analysis, data.iter().chain(control).chain(&stored_sites));
        let table = |sites: &[Site], pins| {
            let gates: Vec<_> = sites.iter().map(|&site| &gates[site]).collect();
            sites::gate_table(analysis, &gates, pins, true)
        };
        let part = |pins| move |site: Site| gate_part(analysis, &gates[site], pins);
        let stored_part = |site: Site| register_part(analysis, &registers[site - gates.len()]);
        let rows = (control, table(control, Pins::Control));
        let title = ("Clock and reset gates", controlling.len());
        let of_control = builder.list(title, rows, &part(Pins::Control), BYTES / 8);
        let rows = (&stored_sites[..], sites::register_table(analysis, stored, true));
        let of_stored = builder.list(("Registers", registers.len()), rows, &stored_part, BYTES / 3);
        // The gates come last, to get whatever the others leave.
        let rows = (&data[..], table(&data, Pins::Data));
        let of_gates = builder.list(("Gates", gates.len()), rows, &part(Pins::Data), BYTES);
        let lists = [of_gates, of_stored, of_control].into_iter().filter(|list| list.all > 0);
        let scopes = builder.scopes.into_iter().map(name).collect();
        Self { lists: lists.collect(), nets: builder.nets.into_values().collect(), scopes }
    }
}

struct Builder<'a> {
    analysis: &'a Analysis,
    /// The site that drives each net. Of two sites with one name, it is the worse.
    sites: FxHashMap<&'a str, Site>,
    /// The first readers and their full count, for the nets that may get a row.
    readers: FxHashMap<&'a str, (Vec<Site>, usize)>,
    ends: FxHashMap<&'a str, &'static str>,
    nets: IndexMap<Key<'a>, Net, FxBuildHasher>,
    scopes: IndexSet<&'a str, FxBuildHasher>,
    bytes: usize,
}

fn net_and_inputs(analysis: &Analysis, site: Site) -> (&str, &Nets) {
    match site.checked_sub(analysis.gates.len()) {
        None => (&analysis.gates[site].net, &analysis.gates[site].inputs),
        Some(at) => (&analysis.registers[at].net, &analysis.registers[at].inputs),
    }
}

impl<'a> Builder<'a> {
    fn new<'b>(analysis: &'a Analysis, listed: impl Iterator<Item = &'b Site>) -> Self {
        let listed = listed.map(|&site| net_and_inputs(analysis, site));
        let (mut readers, mut sites) = (FxHashMap::default(), FxHashMap::default());
        for (net, inputs) in listed {
            readers.insert(net, (Vec::new(), 0));
            sites.extend(inputs.iter().take(INPUTS).map(|input| (input, Site::MAX)));
        }
        let (gates, registers) = (analysis.gates.len(), analysis.registers.len());
        for site in (gates..gates + registers).chain(0..gates) {
            let (net, inputs) = net_and_inputs(analysis, site);
            sites.entry(net).and_modify(|known: &mut Site| *known = site.min(*known));
            let mut inputs: Vec<&str> = inputs.iter().collect();
            inputs.sort_unstable();
            inputs.dedup();
            for input in inputs {
                if let Some((first, all)) = readers.get_mut(input) {
                    first.extend((*all < READERS).then_some(site));
                    *all += 1;
                }
            }
        }
        sites.retain(|_, &mut site| site != Site::MAX);
        let pins = analysis.black_boxes.iter().flat_map(|boxed| &boxed.pins);
        let pins = pins.filter(|pin| !pin.is_output).map(|pin| (&*pin.net, "black box"));
        let ends = pins.chain(analysis.outputs.iter().map(|output| (&*output.name, "output")));
        let (ends, scopes) = (ends.collect(), IndexSet::from_iter([""]));
        Self { analysis, sites, readers, ends, nets: IndexMap::default(), scopes, bytes: 0 }
    }

    /// Takes the rows of `table`, which are those of `sites`, until the data has `limit` bytes.
    fn list(
        &mut self,
        (list_name, all): (&'static str, usize),
        (sites, table): (&[Site], ReportTable),
        part: &dyn Fn(Site) -> (f64, f64),
        limit: usize,
    ) -> SiteList {
        let (mut rows, mut carried, mut total) = (Vec::new(), 0.0, 0.0);
        for (&site, cells) in sites.iter().zip(&table.rows) {
            if self.bytes >= limit {
                break;
            }
            let cells = cells[1..].iter().map(|cell| name(cell)).collect();
            let row = (self.wire(site), self.scope(site), cells);
            self.bytes += inert_json(&row).len() + 1;
            rows.push(row);
            let (own, whole) = part(site);
            (carried, total) = (carried + own, whole);
        }
        let carried = percent(carried, total);
        SiteList { name: list_name, headings: table.headings, rows, all, carried }
    }

    fn scope(&mut self, site: Site) -> usize {
        let path = match site.checked_sub(self.analysis.gates.len()) {
            None => self.analysis.gates[site].scope.as_deref(),
            Some(at) => self.analysis.registers[at].scope.as_deref(),
        };
        let path = path.unwrap_or_default();
        let (number, is_new) = self.scopes.insert_full(path);
        if is_new {
            self.bytes += inert_json(&name(path)).len() + 1;
        }
        number
    }

    /// Records the wires of a site's net, and returns the index of the net.
    fn wire(&mut self, site: Site) -> usize {
        let number = self.number(Key::Site(site));
        if self.nets[number].wires.is_none() {
            let (net, inputs) = net_and_inputs(self.analysis, site);
            let first = inputs.iter().take(INPUTS).map(|input| {
                self.number(self.sites.get(input).map_or(Key::Source(input), |&at| Key::Site(at)))
            });
            let inputs = (first.collect(), inputs.iter().count());
            let (worst, all) = self.readers[net].clone();
            let readers = worst.into_iter().map(|reader| self.number(Key::Site(reader)));
            let wires = [inputs, (readers.collect(), all)];
            self.bytes += inert_json(&wires).len() + ",'w':".len();
            self.nets[number].wires = Some(wires);
        }
        number
    }

    fn number(&mut self, key: Key<'a>) -> usize {
        self.nets.get_index_of(&key).unwrap_or_else(|| {
            let net = match key {
                Key::Source(net) => Net { name: name(net), ..Net::default() },
                Key::Site(site) => self.describe(site),
            };
            self.bytes += inert_json(&net).len() + 1;
            self.nets.insert_full(key, net).0
        })
    }

    fn describe(&self, site: Site) -> Net {
        let failing = |shares: Outcomes, intervals: Option<Outcomes<[f64; 2]>>| {
            (shares.failure, intervals.map(|i| i.failure))
        };
        let register = site.checked_sub(self.analysis.gates.len());
        let (kind, prefix, (share, interval)) = match register {
            Some(at) => {
                let register = &self.analysis.registers[at];
                let followed = register.sequential.map(|of| failing(of, register.intervals));
                ("register", "", followed.unwrap_or((register.observability, register.interval)))
            }
            None => {
                let gate = &self.analysis.gates[site];
                let intervals = gate.intervals.as_deref();
                let followed =
                    gate.sequential.map(|of| failing(of, intervals.and_then(|i| i.sequential)));
                let data = followed.unwrap_or((gate.observed, intervals.map(|i| i.observed)));
                match gate.control.filter(|&control| control > data.0) {
                    Some(control) => {
                        (&*gate.gate_type, "control ", (control, intervals.and_then(|i| i.control)))
                    }
                    None => (&*gate.gate_type, "", data),
                }
            }
        };
        let (net, _) = net_and_inputs(self.analysis, site);
        Net {
            name: name(net),
            kind: Some(name(kind)),
            share: Some((format!("{prefix}{}", figure(share, interval)), heat(share))),
            wires: None,
            is_register: register.is_some(),
            end: self.ends.get(net).copied(),
        }
    }
}
