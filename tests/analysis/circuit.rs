//! Random sequential circuits, held in a form that owes nothing to the library.

use proptest::prelude::*;
use proptest::sample::Index;

/// Nets are numbered: the inputs, then the stored bits, then the gates.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub inputs: usize,
    /// The data and the clock of each register.
    pub registers: Vec<(usize, usize)>,
    /// The nets that each gate reads, and its truth table.
    pub gates: Vec<(Vec<usize>, u16)>,
    pub outputs: Vec<usize>,
}

pub fn circuits(most_inputs: usize) -> impl Strategy<Value = Circuit> {
    let common = prop::sample::select(vec![0x5555, 0xaaaa, 0x8888, 0x7777, 0xeeee, 0x1111, 0x6996]);
    let table = prop_oneof![2 => common, 1 => any::<u16>()];
    let gates = prop::collection::vec((prop::collection::vec(any::<Index>(), 1..5), table), 1..40);
    let registers = prop::collection::vec(any::<(Index, Index)>(), 0..4);
    let outputs = prop::collection::vec(any::<Index>(), 0..4);
    (1..=most_inputs, registers, gates, outputs).prop_map(|(inputs, registers, gates, outputs)| {
        let sources = inputs + registers.len();
        let nets = sources + gates.len();
        let gate = |(at, (pins, table)): (usize, (Vec<Index>, u16))| {
            (pins.iter().map(|pin| pin.index(sources + at)).collect(), table)
        };
        let mut outputs: Vec<usize> =
            outputs.iter().map(|o| o.index(nets)).chain([nets - 1]).collect();
        outputs.sort();
        outputs.dedup();
        Circuit {
            inputs,
            registers: registers
                .iter()
                .map(|(d, clock)| (d.index(nets), clock.index(nets)))
                .collect(),
            gates: gates.into_iter().enumerate().map(gate).collect(),
            outputs,
        }
    })
}

impl Circuit {
    pub fn sources(&self) -> usize {
        self.inputs + self.registers.len()
    }

    pub fn blif(&self) -> String {
        fn names(nets: impl IntoIterator<Item = usize>) -> String {
            nets.into_iter().map(|net| format!(" n{net}")).collect()
        }
        let (inputs, outputs) = (names(0..self.inputs), names(self.outputs.clone()));
        let mut text = format!(".model random\n.inputs{inputs}\n.outputs{outputs}\n");
        for (state, (data, clock)) in (self.inputs..).zip(&self.registers) {
            text += &format!(".latch n{data} n{state} re n{clock} 0\n");
        }
        for (net, (pins, table)) in (self.sources()..).zip(&self.gates) {
            text += &format!(".names{} n{net}\n", names(pins.clone()));
            for state in (0..1 << pins.len()).filter(|state| table >> state & 1 == 1) {
                text.extend((0..pins.len()).map(|pin| ['0', '1'][state >> pin & 1]));
                text += " 1\n";
            }
        }
        text + ".end\n"
    }
}
