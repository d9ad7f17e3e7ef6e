//! Sorts the words of an SDC command into its options and its other arguments.

use super::script::{Outcome, fault};
use super::text::number;
use crate::base::wording::did_you_mean;

pub struct Arguments<'t> {
    options: Vec<(&'static str, &'t str)>,
    pub others: Vec<&'t str>,
}

impl<'t> Arguments<'t> {
    /// `known` lists the command's options, with `=` after each that takes a value. Any start of an
    /// option stands for it, if no other has that start.
    pub fn of(command: &str, known: &'static str, words: &[&'t str]) -> Outcome<Self> {
        let (mut options, mut others, mut words) = (Vec::new(), Vec::new(), words.iter());
        let name = |option: &'static str| option.trim_end_matches('=');
        let known = || known.split(' ').chain(["-quiet", "-comment="]);
        while let Some(&word) = words.next() {
            if !word.starts_with('-') || number(word).is_ok() {
                others.push(word);
                continue;
            }
            let mut fitting: Vec<_> = known().filter(|option| option.starts_with(word)).collect();
            if let Some(&exact) = fitting.iter().find(|&&option| name(option) == word) {
                fitting = vec![exact];
            }
            let [option] = fitting[..] else {
                let remedy = did_you_mean(word, known().map(name), "remove it");
                return fault(
                    format!("`{command}` has no option `{word}` that is supported"),
                    remedy,
                );
            };
            let value = if option.ends_with('=') { words.next() } else { Some(&"") };
            let Some(value) = value else {
                return fault(format!("`{word}` has no value"), "add it");
            };
            options.push((name(option), *value));
        }
        Ok(Self { options, others })
    }

    pub fn text(&self, option: &str) -> Option<&'t str> {
        self.options.iter().rfind(|given| given.0 == option).map(|given| given.1)
    }

    pub fn has(&self, option: &str) -> bool {
        self.text(option).is_some()
    }

    pub fn number(&self, option: &str) -> Outcome<Option<f64>> {
        self.text(option).map(number).transpose()
    }

    /// Whether the command is for the least figures alone, which nothing here uses.
    pub fn is_early(&self) -> bool {
        (self.has("-min") || self.has("-early")) && !self.has("-max") && !self.has("-late")
    }

    /// Sets those of the figures for a falling and a rising edge that the command is for.
    pub fn set_edges(&self, figures: &mut [f64; 2], value: f64) {
        let named = ["-fall", "-rise"].map(|option| self.has(option));
        (0..2)
            .filter(|&edge| named[edge] || !named[1 - edge])
            .for_each(|edge| figures[edge] = value);
    }
}
