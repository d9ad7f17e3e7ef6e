//! Reads the rows of a `.names` block into a function.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::base::wording::counted;
use crate::logic::{Builder, Function, Literal};
use crate::netlist::{FunctionId, Functions};
use crate::read::words::Lines;

/// Remembers covers by their text, since a large file has only a few distinct ones.
#[derive(Default)]
pub struct CoverCache {
    /// For each number of inputs, the rows end to end.
    known: FxHashMap<usize, FxHashMap<Vec<u8>, FunctionId>>,
    rows: Vec<u8>,
}

impl CoverCache {
    /// Reads the rows that start at the current line, for the net `output`.
    pub fn cover(
        &mut self,
        lines: &mut Lines,
        inputs: usize,
        output: &str,
        functions: &mut Functions,
    ) -> Result<FunctionId> {
        self.rows.clear();
        while lines.first().is_some_and(|word| !word.starts_with('.')) {
            self.row(lines, inputs, output)?;
            lines.advance()?;
        }
        let known = self.known.entry(inputs).or_default();
        if let Some(&function) = known.get(&self.rows) {
            return Ok(function);
        }
        let function = functions.add(function(&self.rows, inputs));
        known.insert(self.rows.clone(), function);
        Ok(function)
    }

    fn row(&mut self, lines: &Lines, inputs: usize, output: &str) -> Result<()> {
        let start = self.rows.len();
        for word in &lines.words {
            if let Some((at, c)) = word.char_indices().find(|(_, c)| !matches!(c, '0' | '1' | '-'))
            {
                let cause = format!("unexpected `{c}` in the cover of `{output}`");
                let remedy = "write a row with 0, 1 and -, or start a statement with a dot";
                return Err(lines.error(&word[at..], cause, remedy));
            }
            self.rows.extend(word.bytes());
        }
        let (first, last) = (lines.words[0], lines.words[lines.words.len() - 1]);
        if self.rows.len() - start != inputs + 1 || !matches!(last, "0" | "1") {
            let (row, has) = (lines.words.join(" "), counted(inputs, "input"));
            let cause = format!("the row `{row}` does not fit `{output}`, which has {has}");
            let remedy = "write one of 0, 1 and - for each input, then a space, then 0 or 1";
            return Err(lines.malformed(first, cause, remedy));
        }
        if self.rows[inputs] != self.rows[start + inputs] {
            let cause = format!("the cover of `{output}` has rows that end in 1 and in 0");
            return Err(lines.error(last, cause, "list either the on-set or the off-set"));
        }
        Ok(())
    }
}

fn function(rows: &[u8], inputs: usize) -> Function {
    let mut builder = Builder::default();
    let products = rows.chunks(inputs + 1).map(|row| {
        let cared = (0..).zip(&row[..inputs]).filter(|&(_, &value)| value != b'-');
        builder.and(cared.map(|(input, &value)| Literal::input(input).inverted_if(value == b'0')))
    });
    let products: Vec<Literal> = products.collect();
    let sum = builder.or(products);
    builder.function(sum.inverted_if(rows.last() == Some(&b'0')), inputs)
}
