//! Recipes: small circuits of the library's gates, looked up by the function that they compute.
//!
//! Circuits of four variables are grown from the smallest on. Each that is among the few smallest
//! for its function is connected to every open gate, which is a gate with one pin left open. Wider
//! functions are matched with single gates, or decomposed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::bits::cofactor;
use super::network::{KindId, LogicNetwork};
use super::translate::Translation;
use crate::logic::counting_word;
use crate::map::cells::{Gate, PINS, permutations};
use crate::sim::split_mix;

/// The variables of a recipe, and the states that they have.
pub const INPUTS: usize = 4;
pub const STATES: usize = 1 << INPUTS;
/// The circuits that are kept for one function, and by how many NANDs they may exceed the smallest.
const ALTERNATIVES: usize = 8;
const SLACK: f32 = 1.2;
/// The largest circuit, in NANDs.
const LARGEST: f32 = 6.0;
/// The most gates in a circuit.
pub const GATES: u8 = 5;
/// The most gates in an open gate with its operands, and the largest that a decomposition takes, in
/// NANDs.
pub const OPEN_GATES: u8 = 3;
const LARGEST_TOP: f32 = 2.5;
/// The most open gates with a circuit on another pin, and the range of how many circuits are grown
/// further.
const RICH_OPEN_GATES: usize = 1500;
const GROWN: [u64; 2] = [64, 12_000];
const MOST_RECIPES: usize = 60_000;

/// A gate over variables and other recipes. The first [`INPUTS`] recipes are the variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Recipe {
    pub kind: KindId,
    pub operands: [u32; PINS],
    pub count: u8,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RecipeProperties {
    pub table: u16,
    pub area: f32,
    gates: u8,
    /// The variables that it reads.
    support: u8,
    /// Equal for circuits that differ only in the order of pins.
    shape: u64,
    /// For each input state, the weight of the gates that are at risk and whose fault changes the
    /// output.
    pub exposure: [f32; STATES],
}

/// A gate, and the variable on each of its pins.
pub type Match = (KindId, [u8; PINS]);

#[derive(Default)]
pub struct Recipes {
    pub all: Vec<Recipe>,
    pub properties: Vec<RecipeProperties>,
    /// For each function, its recipes, smallest first.
    pub by_table: Vec<Vec<u32>>,
    /// The functions that have a recipe, by the area of their smallest.
    pub tables: Vec<u16>,
    /// The single gates for each function of up to six variables, in every size and order of pins.
    pub matches: FxHashMap<u64, Vec<Match>>,
    /// For each function, the area of its smallest recipe.
    pub least_areas: Vec<f32>,
    /// For each kind that is a gate, its table and the number of its inputs.
    pub kind_tables: Vec<u64>,
    pub pins: Vec<usize>,
    /// The small open gates that read the first variables, for up to two of those.
    pub tops: [Vec<OpenGate>; 3],
}

/// A recipe in which one pin is open, with its truth tables for 0 and for 1 on that pin.
#[derive(Clone, Copy)]
pub struct OpenGate {
    pub recipe: Recipe,
    pub open: usize,
    pub tables: [u16; 2],
    pub properties: RecipeProperties,
}

fn support(table: u16) -> u8 {
    let depends = |&pin: &usize| cofactor(table.into(), pin, true) as u16 != table;
    (0..INPUTS).filter(depends).map(|pin| 1 << pin).sum()
}

impl Recipes {
    /// The recipes for a search that visits so many gates. A short one gets fewer.
    pub fn new(network: &LogicNetwork, translation: &Translation, visits: u64) -> Self {
        let mut recipes = Self { by_table: vec![Vec::new(); 1 << STATES], ..Self::default() };
        let mut distinct: Vec<(KindId, &Gate)> = Vec::new();
        for (kind, entry) in (0..).zip(&translation.gates) {
            recipes.kind_tables.push(entry.as_ref().map_or(0, |(gate, _)| gate.table));
            recipes.pins.push(entry.as_ref().map_or(0, |(gate, _)| gate.inputs.len()));
            let Some((gate, true)) = entry else { continue };
            let lighter = |known: &Match| {
                network.kinds[known.0 as usize].weight <= network.kinds[kind as usize].weight
            };
            if !recipes.matches.get(&gate.table).is_some_and(|all| all.iter().any(lighter)) {
                distinct.push((kind, gate));
            }
            for order in permutations(gate.inputs.len()) {
                let table = gate.permuted(&order);
                let order = std::array::from_fn(|pin| order.get(pin).map_or(0, |&at| at as u8));
                recipes.matches.entry(table).or_default().push((kind, order));
            }
        }
        for variable in 0..INPUTS {
            let (table, shape) =
                (counting_word(variable as u32, 0) as u16, split_mix(0, variable as u64));
            recipes.all.push(Recipe::default());
            let support = 1 << variable;
            recipes.properties.push(RecipeProperties {
                table,
                support,
                shape,
                ..Default::default()
            });
        }
        // The circuits of one small gate come first, since open gates take them as operands.
        let small: Vec<_> = distinct.iter().copied().filter(|(_, g)| g.inputs.len() <= 2).collect();
        let open_gates = recipes.open_gates(network, &small, INPUTS);
        recipes.grow(network, translation, &open_gates, INPUTS);
        let operands = recipes.all.len();
        let open_gates = recipes.open_gates(network, &distinct, operands);
        recipes.tops = std::array::from_fn(|count| {
            let fits = |gate: &&OpenGate| {
                gate.properties.support == (1 << count) - 1 && gate.properties.area <= LARGEST_TOP
            };
            open_gates.iter().filter(fits).copied().collect()
        });
        let grown = (visits / 32).clamp(GROWN[0], GROWN[1]) as usize;
        recipes.grow(network, translation, &open_gates, grown);
        let area = |id: &u32| recipes.properties[*id as usize].area;
        recipes.by_table.iter_mut().for_each(|ids| ids.sort_by(|a, b| area(a).total_cmp(&area(b))));
        let least = recipes.by_table.iter().map(|ids| ids.first().map_or(f32::INFINITY, area));
        recipes.least_areas = least.collect();
        let least = |table: &u16| recipes.least_areas[usize::from(*table)];
        recipes.tables.sort_by(|a, b| least(a).total_cmp(&least(b)));
        recipes
    }

    /// The open gates that `gates` give, smallest first. Their other pins take distinct recipes
    /// among the first `operands`: variables, and one circuit or two inverters.
    fn open_gates(
        &self,
        network: &LogicNetwork,
        gates: &[(KindId, &Gate)],
        operands: usize,
    ) -> Vec<OpenGate> {
        let mut best: FxHashMap<([u16; 2], bool), OpenGate> = FxHashMap::default();
        for &(kind, gate) in gates.iter().filter(|(_, gate)| gate.inputs.len() <= INPUTS + 1) {
            let count = gate.inputs.len();
            let choices = if count > INPUTS { INPUTS } else { operands } as u32;
            let richness = |id: &u32| {
                let properties = &self.properties[*id as usize];
                u32::from(properties.gates) * properties.support.count_ones()
            };
            let lists = (1..count).fold(vec![Vec::new()], |lists: Vec<Vec<u32>>, _| {
                let longer = lists.iter().flat_map(|list| {
                    (0..choices)
                        .filter(|id| !list.contains(id))
                        .map(|id| [&list[..], &[id]].concat())
                });
                longer.filter(|list| list.iter().map(richness).sum::<u32>() <= 2).collect()
            });
            for (list, open) in lists.iter().flat_map(|list| (0..count).map(move |at| (list, at))) {
                let mut recipe = Recipe { kind, count: count as u8, ..Recipe::default() };
                let (area, shape) = (network.kinds[kind as usize].area, split_mix(1, kind.into()));
                let mut properties =
                    RecipeProperties { area, shape, gates: 1, ..RecipeProperties::default() };
                let mut inputs = [0; PINS];
                for (pin, &id) in (0..count).filter(|&pin| pin != open).zip(list) {
                    properties = properties.with(&self.properties[id as usize]);
                    (recipe.operands[pin], inputs[pin]) =
                        (id, self.properties[id as usize].table.into());
                }
                let tables = [0, !0].map(|value| {
                    inputs[open] = value;
                    gate.apply(&inputs[..count]) as u16
                });
                let open_gate = OpenGate { recipe, open, tables, properties };
                let known = best.entry((tables, properties.gates > 1)).or_insert(open_gate);
                if properties.area < known.properties.area {
                    *known = open_gate;
                }
            }
        }
        let mut all: Vec<OpenGate> =
            best.into_values().filter(|c| c.tables[0] != c.tables[1]).collect();
        all.sort_by(|a, b| {
            let by_area = a.properties.area.total_cmp(&b.properties.area);
            by_area.then((a.recipe, a.open).cmp(&(b.recipe, b.open)))
        });
        let mut rich = 0;
        all.retain(|open_gate| {
            rich += usize::from(open_gate.properties.gates > 1);
            open_gate.properties.gates == 1 || rich <= RICH_OPEN_GATES
        });
        all
    }

    /// Adds the circuits that result from connecting the first `grown` recipes, old and new, to
    /// `open_gates`.
    fn grow(
        &mut self,
        network: &LogicNetwork,
        translation: &Translation,
        open_gates: &[OpenGate],
        grown: usize,
    ) {
        // Areas are positive, so their bits sort as they do.
        let mut queue: BinaryHeap<Reverse<(u32, u32, u32)>> = BinaryHeap::new();
        let mut bounds = vec![LARGEST; 1 << STATES];
        let supports: Vec<u8> = (0..=u16::MAX).map(support).collect();
        self.properties[..INPUTS]
            .iter()
            .for_each(|properties| bounds[usize::from(properties.table)] = 0.0);
        let mut next = 0;
        while self.all.len() < MOST_RECIPES {
            for id in next..self.all.len().min(grown) {
                let inner = &self.properties[id];
                for (index, OpenGate { tables, properties, .. }) in (0..).zip(open_gates) {
                    let area = properties.area + inner.area;
                    if area > LARGEST {
                        break;
                    }
                    let table = usize::from(tables[0] & !inner.table | tables[1] & inner.table);
                    if area <= bounds[table]
                        && supports[table] == properties.support | inner.support
                        && properties.gates + inner.gates <= GATES
                    {
                        bounds[table] = bounds[table].min(area + SLACK);
                        queue.push(Reverse((area.to_bits(), index, id as u32)));
                    }
                }
            }
            next = self.all.len();
            let Some(Reverse((_, open_gate, inner))) = queue.pop() else { break };
            let OpenGate { mut recipe, open, tables, properties } = open_gates[open_gate as usize];
            recipe.operands[open] = inner;
            let inner = &self.properties[inner as usize];
            let table = tables[0] & !inner.table | tables[1] & inner.table;
            let mut properties = RecipeProperties { table, ..properties.with(inner) };
            properties.shape = split_mix(properties.shape, table.into());
            let alternatives = &self.by_table[usize::from(table)];
            let is_same = |&id: &u32| self.properties[id as usize].shape == properties.shape;
            if properties.area > bounds[usize::from(table)] || alternatives.iter().any(is_same) {
                continue;
            }
            properties.exposure = self.exposure(network, translation, &recipe, table);
            self.tables.extend(alternatives.is_empty().then_some(table));
            if alternatives.len() + 1 == ALTERNATIVES {
                bounds[usize::from(table)] = 0.0;
            }
            self.by_table[usize::from(table)].push(self.all.len() as u32);
            self.all.push(recipe);
            self.properties.push(properties);
        }
    }

    fn exposure(
        &self,
        network: &LogicNetwork,
        translation: &Translation,
        recipe: &Recipe,
        table: u16,
    ) -> [f32; STATES] {
        let operands =
            recipe.operands[..recipe.count.into()].iter().map(|&id| &self.properties[id as usize]);
        let mut inputs: Vec<u64> =
            operands.clone().map(|properties| properties.table.into()).collect();
        let at_risk = (u64::from(table) ^ network.risk[0]) | network.risk[1];
        let weight = network.kinds[recipe.kind as usize].weight;
        let mut sum = std::array::from_fn(|state| weight * (at_risk >> state & 1) as f32);
        for (pin, operand) in operands.enumerate().filter(|(_, properties)| properties.gates > 0) {
            inputs[pin] = !inputs[pin];
            let passes = translation.gate(recipe.kind).apply(&inputs) as u16 ^ table;
            inputs[pin] = !inputs[pin];
            for (state, sum) in sum.iter_mut().enumerate() {
                *sum += operand.exposure[state] * f32::from(passes >> state & 1);
            }
        }
        sum
    }
}

impl RecipeProperties {
    /// What it adds to the observed total, if its output is observed in these `shares` of the vectors.
    #[inline(always)]
    pub fn cost(&self, shares: &[f32; STATES]) -> f32 {
        let half: [f32; 8] = std::array::from_fn(|at| {
            self.exposure[at] * shares[at] + self.exposure[at + 8] * shares[at + 8]
        });
        let sums: [f32; 4] = std::array::from_fn(|at| half[at] + half[at + 4]);
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    /// These properties with one more operand.
    fn with(self, operand: &Self) -> Self {
        Self {
            area: self.area + operand.area,
            gates: self.gates + operand.gates,
            support: self.support | operand.support,
            shape: self.shape.wrapping_add(operand.shape),
            ..self
        }
    }
}
