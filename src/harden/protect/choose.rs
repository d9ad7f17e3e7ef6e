//! Chooses what to protect within a budget of area.
//!
//! Area is given a price in errors (a Lagrange multiplier). At one price the best choice is a
//! minimum cut: a unit gains by being inside a triplicated region, and each net that leaves the
//! region needs a voter. The price is bisected until the choice fits. Regions enter whole, so the
//! plans on either side of that price can be far apart. Units are then removed from the larger
//! (`peel`), and both get more units, one at a time, while area is left (`fill`).

use super::min_cut::{FlowNetwork, INFINITE, SINK, SOURCE};
use super::model::{Choice, Cost, CostModel, ProtectionPlan, ProtectionUnit};

/// The range of prices, as multiples of the design's errors for each unit of its area.
const PRICES: [f64; 2] = [1e-4, 1e4];
const BISECTIONS: usize = 14;
/// Capacities are integers. This one stands for all the errors of the design.
const RESOLUTION: f64 = (1u64 << 36) as f64;
/// A pass of `peel` changes one unit, plus this fraction of those that it could change.
const PEELED: f64 = 0.02;
const FILLING_PASSES: usize = 32;

/// The plan with the least errors plus `price` times its area.
pub fn at_price(model: &CostModel, price: f64) -> ProtectionPlan<'_> {
    let mut plan = ProtectionPlan::new(model, price);
    let scale = RESOLUTION / model.units.iter().map(|unit| unit.errors).sum::<f64>();
    let (capacity, priced) =
        (|errors: f64| (errors * scale) as u64, |cost: Cost| cost.at_price(price));
    let (mut network, node) = (FlowNetwork::new(model.units.len()), |unit: usize| 2 + unit);
    for (index, unit) in model.units.iter().enumerate() {
        let cheaper = |a, b| if priced(unit.cost(b)) < priced(unit.cost(a)) { b } else { a };
        plan.choices[index] = unit.singles().fold(Choice::Plain, cheaper);
        if !unit.may_triplicate {
            network.add_edge(node(index), SINK, INFINITE);
            continue;
        }
        let mut gain =
            priced(unit.cost(plan.choices[index])) - priced(unit.cost(Choice::Triplicated));
        for &at in unit.outputs.iter().filter(|&&at| !model.nets[at].is_unvoted) {
            let (net, voter) = (&model.nets[at], plan.voter_options[at][0]);
            if net.leaves || unit.is_register && !net.readers.is_empty() {
                gain -= priced(Cost { errors: voter.errors, area: voter.area });
                if !net.leaves && plan.saving_of_three(at) > 0.0 {
                    let three = network.add_node();
                    network.add_edge(SOURCE, three, capacity(plan.saving_of_three(at)));
                    let needs = net.readers.iter().map(|reader| reader.0).chain([index]);
                    needs.for_each(|unit| network.add_edge(three, node(unit), INFINITE));
                }
                continue;
            }
            // A voter's area counts once any reader is not triplicated. Its errors grow with the
            // share that such readers observe.
            let [area, errors] = [(); 2].map(|()| network.add_node());
            network.add_edge(node(index), area, capacity(price * voter.area));
            network.add_edge(node(index), errors, capacity(voter.errors));
            for &(reader, share) in &net.readers {
                network.add_edge(area, node(reader), INFINITE);
                network.add_edge(errors, node(reader), capacity(share * voter.errors));
            }
        }
        match gain > 0.0 {
            true => network.add_edge(SOURCE, node(index), capacity(gain)),
            false => network.add_edge(node(index), SINK, capacity(-gain)),
        }
    }
    for net in model.nets.iter().filter(|net| net.is_unvoted) {
        for &(reader, _) in &net.readers {
            network.add_edge(node(net.driver), node(reader), INFINITE);
            network.add_edge(node(reader), node(net.driver), INFINITE);
        }
    }
    let inside = network.source_side();
    let triplicated = (0..model.units.len()).filter(|&unit| inside[node(unit)]);
    triplicated.for_each(|unit| plan.choices[unit] = Choice::Triplicated);
    plan
}

/// The best plan that is found which adds at most `room` to the area.
pub fn within(model: &CostModel, room: f64) -> ProtectionPlan<'_> {
    let sum = |figure: fn(&ProtectionUnit) -> f64| model.units.iter().map(figure).sum::<f64>();
    let usual = sum(|unit| unit.errors) / sum(|unit| unit.area);
    if !usual.is_normal() {
        return ProtectionPlan::new(model, 1.0);
    }
    let [mut large, mut small] = PRICES.map(|price| at_price(model, price * usual));
    if large.cost().area <= room {
        return large;
    }
    for _ in 0..BISECTIONS {
        let plan = at_price(model, large.price.sqrt() * small.price.sqrt());
        let side = if plan.cost().area <= room { &mut small } else { &mut large };
        *side = plan;
    }
    peel(&mut large, &small.choices, room);
    [&mut large, &mut small].into_iter().for_each(|plan| fill(plan, room));
    let Cost { errors, area } = large.cost();
    if area <= room && errors < small.cost().errors { large } else { small }
}

/// Gives units their choice in the `smaller` plan until `plan` fits, starting with those that lose
/// least for the area that they free.
fn peel(plan: &mut ProtectionPlan, smaller: &[Choice], room: f64) {
    let mut area = plan.cost().area;
    let mut open: Vec<usize> = (0..smaller.len()).collect();
    loop {
        open.retain(|&unit| plan.choices[unit] != smaller[unit]);
        let mut moves: Vec<((bool, f64), usize)> = Vec::new();
        for &unit in &open {
            let Cost { errors, area } = plan.change(unit, smaller[unit]);
            let loss = if area < 0.0 { errors / -area } else { errors + plan.price * area };
            moves.push(((area >= 0.0, loss), unit));
        }
        moves.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        if moves.is_empty() {
            return;
        }
        for &(_, unit) in &moves[..=(PEELED * moves.len() as f64) as usize] {
            if area <= room {
                return;
            }
            area += plan.change(unit, smaller[unit]).area;
            plan.choices[unit] = smaller[unit];
        }
    }
}

/// Changes one unit at a time where that lowers the errors and fits, starting with the best gain
/// for its area.
fn fill(plan: &mut ProtectionPlan, room: f64) {
    let (model, Cost { errors: total, mut area }) = (plan.model, plan.cost());
    let helps =
        |change: Cost, area: f64| change.errors < -1e-12 * total && area + change.area <= room;
    for _ in 0..FILLING_PASSES {
        let mut moves = Vec::new();
        for (index, unit) in model.units.iter().enumerate() {
            let choices = unit.singles().chain(unit.may_triplicate.then_some(Choice::Triplicated));
            let now = plan.choices[index];
            for choice in choices.filter(|&choice| choice != now) {
                let change = plan.change(index, choice);
                moves.extend(
                    helps(change, area).then(|| (change.area / -change.errors, index, choice)),
                );
            }
        }
        if moves.is_empty() {
            break;
        }
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, unit, choice) in moves {
            let change = plan.change(unit, choice);
            if helps(change, area) {
                (area, plan.choices[unit]) = (area + change.area, choice);
            }
        }
    }
    let triplicated: Vec<bool> =
        plan.choices.iter().map(|&each| each == Choice::Triplicated).collect();
    // The voters were chosen at the plan's price, but area that is left over can buy better ones.
    for (index, net) in model.nets.iter().enumerate() {
        for &option in net.voter_options.iter().filter(|_| triplicated[net.driver]) {
            let before = plan.cost_of([net.driver]);
            let old = std::mem::replace(&mut plan.voter_options[index][0], option);
            let change = plan.cost_of([net.driver]).minus(before);
            match helps(change, area) {
                true => area += change.area,
                false => plan.voter_options[index][0] = old,
            }
        }
    }
}
