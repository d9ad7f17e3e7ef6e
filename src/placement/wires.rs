//! The length of each net, as half the perimeter of the box around its ports and the middles of its cells.

use rustc_hash::FxHashMap;

use super::{Cell, Floor};
use crate::netlist::Netlist;
use crate::read::def::{Point, Rectangle, around};

pub struct Net {
    pub cells: Vec<u32>,
    ports: Option<Rectangle>,
}

pub struct Wires {
    pub nets: Vec<Net>,
}

#[inline]
fn middle([low, high]: Rectangle) -> Point {
    [0, 1].map(|axis| (low[axis] + high[axis]) / 2)
}

impl Net {
    #[inline]
    pub fn length(&self, outline: impl Fn(u32) -> Rectangle) -> i64 {
        let [mut low, mut high] = self.ports.unwrap_or([middle(outline(self.cells[0])); 2]);
        for point in self.cells.iter().map(|&cell| middle(outline(cell))) {
            (low, high) =
                ([0, 1].map(|it| low[it].min(point[it])), [0, 1].map(|it| high[it].max(point[it])));
        }
        high[0] - low[0] + high[1] - low[1]
    }
}

impl Wires {
    pub fn of(netlist: &Netlist, floor: &Floor) -> Self {
        let nets: FxHashMap<_, _> = netlist.moved.iter().map(|it| (it.driver, it.net)).collect();
        let mut all = vec![(Vec::new(), Vec::new()); netlist.node_count()];
        for (number, cell) in (0..).zip(&floor.cells) {
            let pins = cell.instance.iter().flat_map(|&instance| netlist.terminals_of(instance));
            for node in pins.filter(|pin| !pin.is_supply).filter_map(|pin| pin.node) {
                let cells = &mut all[nets.get(&node).unwrap_or(&node).index()].0;
                cells.extend((cells.last() != Some(&number)).then_some(number));
            }
        }
        floor.pins.iter().for_each(|&(node, at)| all[node.index()].1.push(at));
        let all = all
            .into_iter()
            .filter(|(cells, ports)| !cells.is_empty() && cells.len() + ports.len() > 1);
        Self { nets: all.map(|(cells, ports)| Net { cells, ports: around(&ports) }).collect() }
    }

    pub fn length(&self, cells: &[Cell]) -> f64 {
        self.nets.iter().map(|net| net.length(|cell| cells[cell as usize].outline) as f64).sum()
    }
}
