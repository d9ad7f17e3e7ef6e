//! The function of a netlist: the logic between its inputs, registers and outputs, collapsed to two
//! levels.

use super::Specification;
use super::forms::{LITERALS, amount};
use super::frame::Frame;
use crate::logic::cover::{Cover, Overflow, Product, Work, collapse};
use crate::logic::{Builder, Function, Literal};
use crate::{Error, ErrorKind, Message, Netlist, Opt, Result, message};

/// The most literals in all sums. Sharing and minimising may yet bring them within a form's limit.
const COLLAPSED_LITERALS: usize = 4 * LITERALS;
/// Steps for all outputs: a few seconds.
const STEPS: usize = 20_000_000;

impl Specification {
    /// The function of the logic in `netlist`. Its inputs are the sources, and its outputs the nets
    /// on output ports, on the pins of registers and at sinks.
    pub fn from_netlist(netlist: Netlist) -> Result<Self> {
        netlist.require_logic()?;
        let frame = Frame::around_logic(netlist)?;
        let netlist = &frame.original;
        let mut builder = Builder::default();
        // The frame has the sources in the order of their nodes.
        let mut inputs = (0..).map(Literal::input);
        let values =
            netlist.evaluate(&mut builder, |_| inputs.next().expect("the numbers do not end"));
        let mut collapser = Collapser::new(message![
            "synthesize a smaller module with ",
            Opt::Top.with("MODULE"),
            ", or measure the design as it is with `ionsight analyze`",
        ]);
        let ends = frame.output_names.iter().zip(&frame.ends);
        let sums = ends.map(|(name, end)| collapser.sum(name, &builder, values[end.index()]));
        let given = Cover::of_sums(frame.sources.len(), &sums.collect::<Result<Vec<_>>>()?);
        Ok(Self { is_netlist: true, ..Self::complete(frame, given) })
    }
}

/// Collapses the outputs of one function, under limits that they share.
pub struct Collapser {
    work: Work,
    literals: usize,
    remedy: Message,
}

impl Collapser {
    pub fn new(remedy: impl Into<Message>) -> Self {
        Self { work: Work::new(STEPS), literals: 0, remedy: remedy.into() }
    }

    /// The products of `value`, which is all or part of the output `name`.
    pub fn sum(&mut self, name: &str, builder: &Builder, value: Literal) -> Result<Vec<Product>> {
        let (function, support) = builder.extract(value);
        self.function(name, &function, &support)
    }

    /// The products of `function`, whose pins are the inputs numbered in `support`.
    pub fn function(
        &mut self,
        name: &str,
        function: &Function,
        support: &[u32],
    ) -> Result<Vec<Product>> {
        let room = COLLAPSED_LITERALS - self.literals;
        let sum = collapse(function, support, room, &mut self.work).map_err(|overflow| {
            let size = match overflow {
                Overflow::Diagram => "its products are past counting within the limits".to_owned(),
                Overflow::Sum { products, literals } => format!(
                    "it has {} products with {} literals, the outputs before it have {} literals, \
                     and the limit for all is {COLLAPSED_LITERALS}",
                    amount(products),
                    amount(literals),
                    self.literals
                ),
            };
            let inputs = support.len();
            let cause =
                format!("`{name}`, of {inputs} inputs, is too large for a sum of products: {size}");
            Error::new(ErrorKind::Limit, cause, self.remedy.clone())
        })?;
        self.literals += sum.iter().map(Product::rank).sum::<usize>();
        Ok(sum)
    }
}
