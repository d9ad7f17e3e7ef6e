//! Reads a `statetable` that describes one plain latch, as those of clock gates do.

use super::syntax::{Fault, Outcome, Statement, entries};
use crate::logic::{Function, TruthTable};

/// A latch has a clock and a few data inputs. Each one more doubles the work.
const MOST_INPUTS: usize = 8;

pub struct Latch<'a> {
    /// The stored bit, and perhaps its complement.
    pub nodes: Vec<&'a str>,
    pub inputs: Vec<&'a str>,
    /// The input that opens it, and the level at which it is open.
    pub clock: (usize, bool),
    /// What it takes while it is open, as a function of the inputs.
    pub data: Function,
}

/// The entries of one row: the inputs, the current nodes, and the next nodes.
type Row<'a> = [Vec<&'a str>; 3];

pub fn latch<'a>(statement: &Statement<'a>) -> Outcome<'a, Latch<'a>> {
    let refuse = |why: &str| {
        Fault::new(statement.name, format!("its `statetable` is not a plain latch: {why}"))
    };
    let [inputs, nodes] = statement.values[..] else {
        return Err(refuse("it needs a list of inputs and a list of nodes"));
    };
    let [inputs, nodes] = [inputs, nodes].map(|list| entries(list).collect::<Vec<_>>());
    if inputs.len() > MOST_INPUTS || !(1..=2).contains(&nodes.len()) {
        return Err(refuse("it has too many inputs or nodes"));
    }
    let table = statement.group()?.text("table").ok_or_else(|| refuse("it has no `table`"))?;
    let rows = table.split(',').filter(|text| entries(text).next().is_some());
    let rows = rows.map(|text| row(text, [inputs.len(), nodes.len(), nodes.len()]));
    let rows = rows.collect::<Outcome<Vec<Row>>>()?;
    let mut conditions = rows.iter().flat_map(|row| row[..2].iter().flatten());
    if let Some(entry) = conditions.find(|e| !matches!(**e, "L" | "H" | "-" | "L/H" | "H/L")) {
        return Err(refuse(&format!("`{entry}` is not a level")));
    }
    // For each state of the inputs, the next value from a stored 0 and from a stored 1.
    let moves = (0..1usize << inputs.len())
        .map(|state| Some([next(&rows, state, false)?, next(&rows, state, true)?]));
    let moves: Vec<[bool; 2]> = moves
        .collect::<Option<_>>()
        .ok_or_else(|| refuse("some state is unknown, or its nodes are not complements"))?;
    let opens = |&(input, level): &(usize, bool)| {
        moves.iter().enumerate().all(|(state, &[from_0, from_1])| {
            match bit(state, input) == level {
                true => from_0 == from_1,
                false => !from_0 && from_1,
            }
        })
    };
    let mut clocks = (0..inputs.len()).flat_map(|input| [(input, false), (input, true)]);
    let clock = clocks.find(opens).ok_or_else(|| refuse("no one input opens and closes it"))?;
    let open = |state: usize| state & !(1 << clock.0) | usize::from(clock.1) << clock.0;
    let data = TruthTable::from_fn(inputs.len(), |state| moves[open(state)][0]).to_function();
    Ok(Latch { nodes, inputs, clock, data })
}

fn bit(state: usize, input: usize) -> bool {
    state >> input & 1 == 1
}

fn row(text: &str, widths: [usize; 3]) -> Outcome<'_, Row<'_>> {
    let parts: Vec<Vec<&str>> = text.split(':').map(|part| entries(part).collect()).collect();
    let row = Row::try_from(parts).ok().filter(|row| row.iter().map(Vec::len).eq(widths));
    row.ok_or_else(|| Fault::new(text.trim(), "this row does not fit its `statetable`"))
}

/// The next stored bit, by the first row that applies.
fn next(rows: &[Row], state: usize, stored: bool) -> Option<bool> {
    let nodes = [stored, !stored];
    // A row with `L/H` is two rows: one takes each left letter, the other each right one.
    let mut variants = rows.iter().flat_map(|row| [(row, false), (row, true)]);
    let level = |entry: &str, right: bool| match entry {
        "L" | "H" => Some(entry == "H"),
        "L/H" | "H/L" => Some((entry == "L/H") == right),
        _ => None,
    };
    let ([.., after], right) = variants.find(|&([inputs, current, _], right)| {
        let values = (0..inputs.len()).map(|input| bit(state, input)).chain(nodes);
        let mut pairs = inputs.iter().chain(current).zip(values);
        pairs.all(|(entry, value)| level(entry, right).is_none_or(|level| level == value))
    })?;
    let mut after = after.iter().zip(nodes).map(|(&entry, now)| match entry {
        "N" => Some(now),
        _ => level(entry, right),
    });
    let first = after.next()??;
    after.all(|second| second == Some(!first)).then_some(first)
}
