//! Reads a `statetable` that describes one latch or flip-flop, with any set and reset.

use super::syntax::{Outcome, Statement, SyntaxError, entries};
use crate::ErrorKind;
use crate::logic::{Function, TruthTable};

/// A register has a clock and a few other inputs. Each one more doubles the work.
const MOST_INPUTS: usize = 8;
const LEVELS: [&str; 5] = ["L", "H", "-", "L/H", "H/L"];
const EDGES: [&str; 4] = ["R", "F", "~R", "~F"];

pub struct StateTable<'a> {
    /// The stored bit, and perhaps its complement.
    pub nodes: Vec<&'a str>,
    pub inputs: Vec<&'a str>,
    pub is_latch: bool,
    /// The input that clocks it, and the level at which it is open or that its edge leads to.
    pub clock: (usize, bool),
    /// What it takes when it is clocked, as a function of the inputs and then the stored bit.
    pub data: Function,
    /// When it is 0, and when it is 1, whatever the clock does. These read what `data` reads.
    pub forced: [Function; 2],
}

/// The entries of one row: the inputs, the current nodes, and the next nodes.
type Row<'a> = [Vec<&'a str>; 3];

/// The next value from a stored 0 and from a stored 1.
type Transition = [bool; 2];
const HOLD: Transition = [false, true];

/// For each state of the inputs, the transition while the clock is idle and the one when it is
/// active.
type Transitions = Vec<(Transition, Transition)>;

pub fn table<'a>(statement: &Statement<'a>) -> Outcome<'a, StateTable<'a>> {
    let refuse = |why: &str| {
        let cause = format!("its `statetable` is no latch or flip-flop: {why}");
        SyntaxError::of(ErrorKind::Unsupported, statement.name, cause)
    };
    let [inputs, nodes] = statement.values[..] else {
        return Err(refuse("it needs a list of inputs and a list of nodes"));
    };
    let [inputs, nodes] = [inputs, nodes].map(|list| entries(list).collect::<Vec<_>>());
    let count = inputs.len();
    if count > MOST_INPUTS || !(1..=2).contains(&nodes.len()) {
        return Err(refuse("it has too many inputs or nodes"));
    }
    let table = statement.group()?.text("table").ok_or_else(|| refuse("it has no `table`"))?;
    let rows = table.split(',').filter(|text| entries(text).next().is_some());
    let rows = rows.map(|text| row(text, [count, nodes.len(), nodes.len()]));
    let rows = rows.collect::<Outcome<Vec<Row>>>()?;
    let mut edged = None;
    for (column, entry) in rows.iter().flat_map(|row| row[..2].iter().flatten().enumerate()) {
        if !EDGES.contains(entry) || column >= count {
            if !LEVELS.contains(entry) {
                return Err(refuse(&format!("`{entry}` is not a level")));
            }
        } else if *edged.get_or_insert(column) != column {
            return Err(refuse("it has a second clock"));
        }
    }
    let [steady, changed] = [false, true].map(|at_edge| {
        let each =
            |state| Some([next(&rows, state, at_edge, false)?, next(&rows, state, at_edge, true)?]);
        let moves = (0..1usize << count).map(each).collect::<Option<Vec<Transition>>>();
        moves.ok_or_else(|| refuse("some state is unknown, or its nodes are not complements"))
    });
    let (steady, changed) = (steady?, changed?);
    let inputs_that_may_clock = (0..count).filter(|&input| edged.is_none_or(|e| e == input));
    let clocks = inputs_that_may_clock.flat_map(|input| [(input, false), (input, true)]);
    let readings = clocks.filter_map(|clock| {
        let moves = moves(clock, &steady, edged.map(|_| &changed[..]))?;
        Some((clock, data(&moves, count)?, moves))
    });
    // Prefer the choice of clock that needs the fewest states of asynchronous set or reset.
    let best = readings.min_by_key(|(.., moves)| moves.iter().filter(|m| m.0 != HOLD).count());
    let (clock, data, moves) = best.ok_or_else(|| refuse("no one input clocks it"))?;
    let forced = [false, true].map(|value| {
        TruthTable::from_fn(count + 1, |state| moves[state % moves.len()].0 == [value; 2])
            .to_function()
    });
    Ok(StateTable { nodes, inputs, is_latch: edged.is_none(), clock, data, forced })
}

/// The table's transitions with `clock` as its clock, if that input can be one. A latch has no
/// `changed`.
fn moves(
    (clock, level): (usize, bool),
    steady: &[Transition],
    changed: Option<&[Transition]>,
) -> Option<Transitions> {
    let each = |state: usize| {
        let active = state & !(1 << clock) | usize::from(level) << clock;
        let idle = active ^ 1 << clock;
        let (rests, acts) = (steady[idle], changed.unwrap_or(steady)[active]);
        let is_clocked = match changed {
            Some(changed) => changed[idle] == rests && steady[active] == rests,
            None => acts[0] == acts[1],
        };
        let set_and_reset_win = rests == HOLD || rests[0] == rests[1] && acts == rests;
        (is_clocked && set_and_reset_win).then_some((rests, acts))
    };
    (0..steady.len()).map(each).collect()
}

/// The clocked value, apart from the inputs that set and reset, if it does not depend on them.
fn data(moves: &Transitions, inputs: usize) -> Option<Function> {
    let states = || 0..moves.len();
    let forces = |&mask: &usize| states().any(|state| moves[state].0 != moves[state ^ mask].0);
    let forcing: usize = (0..inputs).map(|input| 1 << input).filter(forces).sum();
    let quiet = states().find(|&state| moves[state].0 == HOLD)? & forcing;
    let clocked = |state: usize| moves[(state % moves.len()) & !forcing | quiet].1;
    let is_apart = states().all(|state| moves[state].0 != HOLD || moves[state].1 == clocked(state));
    is_apart.then(|| {
        TruthTable::from_fn(inputs + 1, |state| clocked(state)[state >> inputs]).to_function()
    })
}

fn row(text: &str, widths: [usize; 3]) -> Outcome<'_, Row<'_>> {
    let parts: Vec<Vec<&str>> = text.split(':').map(|part| entries(part).collect()).collect();
    let row = Row::try_from(parts).ok().filter(|row| row.iter().map(Vec::len).eq(widths));
    row.ok_or_else(|| SyntaxError::new(text.trim(), "this row does not fit its `statetable`"))
}

/// The next stored bit, by the first row that applies. `at_edge` says that the clock just changed.
fn next(rows: &[Row], state: usize, at_edge: bool, stored: bool) -> Option<bool> {
    let nodes = [stored, !stored];
    // A row with `L/H` is two rows: one takes each left letter, the other each right one.
    let mut variants = rows.iter().flat_map(|row| [(row, false), (row, true)]);
    let level = |entry: &str, right: bool| match entry {
        "L" | "H" => Some(entry == "H"),
        "L/H" | "H/L" => Some((entry == "L/H") == right),
        _ => None,
    };
    let ([.., after], right) = variants.find(|&([inputs, current, _], right)| {
        let values = (0..inputs.len()).map(|input| state >> input & 1 == 1).chain(nodes);
        inputs.iter().chain(current).zip(values).all(|(entry, value)| {
            if EDGES.contains(entry) {
                (at_edge && value == entry.ends_with('R')) != entry.starts_with('~')
            } else {
                level(entry, right).is_none_or(|level| level == value)
            }
        })
    })?;
    let mut after = after.iter().zip(nodes).map(|(&entry, now)| match entry {
        "N" => Some(now),
        _ => level(entry, right),
    });
    let first = after.next()??;
    after.all(|second| second == Some(!first)).then_some(first)
}
