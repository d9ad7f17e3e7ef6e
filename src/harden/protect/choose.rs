//! Chooses what to protect within a budget of area.
//!
//! At a given price of area the best choice is a minimum cut: a unit gains by being inside a
//! triplicated region, and each net that leaves the region pays for a voter. The price is bisected
//! until the choice fits. Regions enter whole, so the plans on either side of that price can be far
//! apart; the larger is then peeled, and both are filled up, one unit at a time.

use super::cut::{ENDLESS, Network, SINK, SOURCE};
use super::model::{Bill, Choice, Model, Plan, Unit};

/// The range of prices, as multiples of the design's errors for each unit of its area.
const PRICES: [f64; 2] = [1e-4, 1e4];
const BISECTIONS: usize = 14;
/// The capacity that stands for all the errors of the design.
const RESOLUTION: f64 = (1u64 << 36) as f64;
/// A pass of peeling takes one unit, and this part of those that it could take.
const PEELED: f64 = 0.02;
const FILLING_PASSES: usize = 32;

/// The plan with the least errors plus `price` times its area.
pub fn at_price(model: &Model, price: f64) -> Plan<'_> {
    let mut plan = Plan::new(model, price);
    let scale = RESOLUTION / model.units.iter().map(|unit| unit.errors).sum::<f64>();
    let (whole, worth) =
        (|cost: f64| (cost * scale) as u64, |bill: Bill| bill[0] + price * bill[1]);
    let (mut network, node) = (Network::new(model.units.len()), |unit: usize| 2 + unit);
    for (index, unit) in model.units.iter().enumerate() {
        let cheaper = |a, b| if worth(unit.bill(b)) < worth(unit.bill(a)) { b } else { a };
        plan.choices[index] = unit.singles().fold(Choice::Plain, cheaper);
        if !unit.may_triple {
            network.join(node(index), SINK, ENDLESS);
            continue;
        }
        let mut gain = worth(unit.bill(plan.choices[index])) - worth(unit.bill(Choice::Tripled));
        for &at in unit.outputs.iter().filter(|&&at| !model.nets[at].is_direct) {
            let (net, voter) = (&model.nets[at], plan.offers[at][0]);
            if net.leaves || unit.is_register && !net.readers.is_empty() {
                gain -= worth([voter.errors, voter.area]);
                if !net.leaves && plan.saving_of_three(at) > 0.0 {
                    let three = network.add_node();
                    network.join(SOURCE, three, whole(plan.saving_of_three(at)));
                    let needs = net.readers.iter().map(|reader| reader.0).chain([index]);
                    needs.for_each(|unit| network.join(three, node(unit), ENDLESS));
                }
                continue;
            }
            // The area is due once any reader is outside; the errors grow with those that are.
            let [area, errors] = [(); 2].map(|()| network.add_node());
            network.join(node(index), area, whole(price * voter.area));
            network.join(node(index), errors, whole(voter.errors));
            for &(reader, part) in &net.readers {
                network.join(area, node(reader), ENDLESS);
                network.join(errors, node(reader), whole(part * voter.errors));
            }
        }
        match gain > 0.0 {
            true => network.join(SOURCE, node(index), whole(gain)),
            false => network.join(node(index), SINK, whole(-gain)),
        }
    }
    for net in model.nets.iter().filter(|net| net.is_direct) {
        for &(reader, _) in &net.readers {
            network.join(node(net.driver), node(reader), ENDLESS);
            network.join(node(reader), node(net.driver), ENDLESS);
        }
    }
    let inside = network.cut();
    let tripled = (0..model.units.len()).filter(|&unit| inside[node(unit)]);
    tripled.for_each(|unit| plan.choices[unit] = Choice::Tripled);
    plan
}

/// The best plan that is found which adds at most `room` to the area.
pub fn within(model: &Model, room: f64) -> Plan<'_> {
    let sum = |figure: fn(&Unit) -> f64| model.units.iter().map(figure).sum::<f64>();
    let usual = sum(|unit| unit.errors) / sum(|unit| unit.area);
    if !usual.is_normal() {
        return Plan::new(model, 1.0);
    }
    let [mut large, mut small] = PRICES.map(|price| at_price(model, price * usual));
    if large.bill()[1] <= room {
        return large;
    }
    for _ in 0..BISECTIONS {
        let plan = at_price(model, large.price.sqrt() * small.price.sqrt());
        let side = if plan.bill()[1] <= room { &mut small } else { &mut large };
        *side = plan;
    }
    peel(&mut large, &small.choices, room);
    [&mut large, &mut small].into_iter().for_each(|plan| fill(plan, room));
    let [errors, area] = large.bill();
    if area <= room && errors < small.bill()[0] { large } else { small }
}

/// Takes `plan` towards `smaller` until it fits, and first where that loses least for its area.
fn peel(plan: &mut Plan, smaller: &[Choice], room: f64) {
    let mut area = plan.bill()[1];
    let mut open: Vec<usize> = (0..smaller.len()).collect();
    loop {
        open.retain(|&unit| plan.choices[unit] != smaller[unit]);
        let mut moves: Vec<((bool, f64), usize)> = Vec::new();
        for &unit in &open {
            let [errors, area] = plan.change(unit, smaller[unit]);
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
            area += plan.change(unit, smaller[unit])[1];
            plan.choices[unit] = smaller[unit];
        }
    }
}

/// Makes the single changes that lower the errors and fit, those that give most for their area first.
fn fill(plan: &mut Plan, room: f64) {
    let (model, [total, mut area]) = (plan.model, plan.bill());
    let helps = |change: Bill, area: f64| change[0] < -1e-12 * total && area + change[1] <= room;
    for _ in 0..FILLING_PASSES {
        let mut moves = Vec::new();
        for (index, unit) in model.units.iter().enumerate() {
            for choice in unit.singles().chain(unit.may_triple.then_some(Choice::Tripled)) {
                let change = plan.change(index, choice);
                moves.extend(helps(change, area).then(|| (change[1] / -change[0], index, choice)));
            }
        }
        if moves.is_empty() {
            break;
        }
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, unit, choice) in moves {
            let change = plan.change(unit, choice);
            if helps(change, area) {
                (area, plan.choices[unit]) = (area + change[1], choice);
            }
        }
    }
    let tripled: Vec<bool> = plan.choices.iter().map(|&each| each == Choice::Tripled).collect();
    // The price chose the voters, but the area that is left over is free.
    for (index, net) in model.nets.iter().enumerate() {
        for &offer in net.offers.iter().filter(|_| tripled[net.driver]) {
            let before = plan.bill_of([net.driver]);
            let old = std::mem::replace(&mut plan.offers[index][0], offer);
            let after = plan.bill_of([net.driver]);
            match helps([after[0] - before[0], after[1] - before[1]], area) {
                true => area += after[1] - before[1],
                false => plan.offers[index][0] = old,
            }
        }
    }
}
