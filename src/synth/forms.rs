//! The forms that are searched, each with the sums that its outputs can be built from.

use rustc_hash::FxHashSet;

use super::function::{Form, Specification, TooLarge};
use super::result::FormSummary;
use super::search::OutputSum;
use crate::logic::cover::{Cover, Product};
use crate::{Error, ErrorKind, Opt, Result, message};

/// A form that is small enough to build.
pub struct SearchedForm {
    pub form: Form,
    pub cover: Cover,
    /// For each output, its sum in `cover` and then perhaps a sum for its complement.
    pub versions: Vec<Vec<OutputSum>>,
}

pub struct Forms {
    pub shapes: Vec<SearchedForm>,
    pub summaries: Vec<FormSummary>,
    pub notes: Vec<String>,
}

impl Forms {
    /// The form `wanted`, or else every form that is small enough.
    pub fn of(function: &Specification, wanted: Option<Form>) -> Result<Self> {
        let mut forms = Self { shapes: Vec::new(), summaries: Vec::new(), notes: Vec::new() };
        let mut too_large = None;
        for form in Form::ALL.into_iter().filter(|&form| wanted.is_none_or(|only| only == form)) {
            let cover = match function.form(form) {
                Ok(cover) => cover,
                Err(size) => {
                    forms.notes.push(format!("skipped: {size}"));
                    let (products, literals) = (size.products, size.literals);
                    forms.summaries.push(FormSummary { form, built: false, products, literals });
                    too_large = Some(size);
                    continue;
                }
            };
            let (products, literals) = (cover.cubes().len() as f64, cover.literals() as f64);
            forms.summaries.push(FormSummary { form, built: true, products, literals });
            let versions = versions(function, form, &cover, &mut forms.notes);
            forms.shapes.push(SearchedForm { form, cover, versions });
        }
        match too_large {
            Some(size) if forms.shapes.is_empty() => Err(refusal(function, size)),
            _ => Ok(forms),
        }
    }
}

fn refusal(function: &Specification, size: TooLarge) -> Error {
    let others = [Form::Minimal, Form::Given].into_iter().filter(|&form| form != size.form);
    let remedy = match others.filter_map(|form| Some((form, function.form(form).ok()?))).next() {
        Some((form, cover)) => {
            let size = format!(", which has {} products", cover.cubes().len());
            message!["use ", Opt::Form.with(form.name()), size]
        }
        None => "no two-level form is small enough; synthesize the design in parts".into(),
    };
    Error::new(ErrorKind::Limit, size.to_string(), remedy)
}

fn versions(
    function: &Specification,
    form: Form,
    cover: &Cover,
    notes: &mut Vec<String>,
) -> Vec<Vec<OutputSum>> {
    let sums = cover.sums();
    let complements: Vec<Option<Vec<Product>>> = match form {
        // The complement's products would not be those that were given.
        Form::Given => vec![None; sums.len()],
        Form::Sdnf => sums.iter().map(|sum| other_minterms(sum)).collect(),
        Form::Minimal => match function.minimal_with(&vec![true; function.outputs().len()]) {
            Some(complement) => complement.sums().into_iter().map(Some).collect(),
            None => {
                notes.push(
                    "the complement is too large to minimise, so no output is built from it".into(),
                );
                vec![None; sums.len()]
            }
        },
    };
    let both = |(products, complement): (_, Option<_>)| {
        let complement = complement.map(|products| OutputSum { products, inverted: true });
        [OutputSum { products, inverted: false }].into_iter().chain(complement).collect()
    };
    sums.into_iter().zip(complements).map(both).collect()
}

/// The minterms that `sum` lacks, unless they are far more than it has.
fn other_minterms(sum: &[Product]) -> Option<Vec<Product>> {
    let inputs: Vec<usize> = sum.first()?.literals().map(|(input, _)| input).collect();
    let states = 1usize.checked_shl(inputs.len().try_into().ok()?)?;
    if states > 2 * sum.len() + 16 {
        return None;
    }
    let present: FxHashSet<&Product> = sum.iter().collect();
    let minterm = |state: usize| -> Product {
        inputs.iter().enumerate().map(|(bit, &input)| (input, state >> bit & 1 == 1)).collect()
    };
    Some((0..states).map(minterm).filter(|minterm| !present.contains(minterm)).collect())
}
