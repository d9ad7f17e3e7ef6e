//! The function of a PLA file, with the don't-cares that its type gives it.

use super::Specification;
use super::design::design;
use super::frame::Frame;
use crate::Netlist;
use crate::logic::Builder;
use crate::logic::cover::{Cover, PartialFunction, Product};
use crate::read::Covers;

impl Specification {
    /// What [`Self::reference`] and [`Self::dont_care`] give for a file, without the work of
    /// finding their covers.
    pub(crate) fn read_reference(
        path: &std::path::Path,
        options: &crate::ReadOptions,
    ) -> crate::Result<(Netlist, Option<Netlist>)> {
        let (netlist, table) = crate::read::read_with_table(&[path], options)?;
        let Some(table) = table else { return Ok((netlist, None)) };
        let frame = Frame::of_ports(netlist);
        let dont_care = dont_care(&frame, &table);
        Ok((frame.original, dont_care))
    }

    /// The function of a table, whose on-set is the circuit `netlist`.
    ///
    /// A state that is listed both as on and as a don't-care is free, as it is for Espresso. The
    /// covers keep it on, which also satisfies the tools that read only the on-set.
    pub(super) fn from_table(netlist: Netlist, table: Covers) -> Self {
        let frame = Frame::of_ports(netlist);
        let function = match &table.off {
            Some(off) => PartialFunction::with_off_set(&table.on, off),
            None => PartialFunction::with_dont_cares(&table.on, &table.dont_care),
        };
        Self { dont_care: dont_care(&frame, &table), function, ..Self::complete(frame, table.on) }
    }
}

/// The design that tells where each output is open, made straight from the rows of the table.
fn dont_care(frame: &Frame, table: &Covers) -> Option<Netlist> {
    if table.off.is_none() && table.dont_care.cubes().is_empty() {
        return None;
    }
    let sum = |builder: &mut Builder, products: &[Product]| {
        let products: Vec<_> = products.iter().map(|product| product.build(builder)).collect();
        builder.or(products)
    };
    let (on, listed) = (table.on.sums(), table.dont_care.sums());
    let off = table.off.as_ref().map(Cover::sums);
    let outputs = frame.output_names.iter().enumerate().map(|(output, name)| {
        let mut builder = Builder::default();
        let mut open = sum(&mut builder, &listed[output]);
        if let Some(off) = &off {
            let [on, off] = [&on, off].map(|sums| sum(&mut builder, &sums[output]));
            let not_held = builder.or([open, !on]);
            open = builder.and([not_held, !off]);
        }
        (name.clone(), builder.extract(open))
    });
    Some(design(frame.original.name(), &frame.input_names, outputs.collect()))
}
