//! Makes random text that follows a grammar.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::ebnf::{Grammar, Term};

/// An input that takes more rules than this is dropped, which also bounds the recursion.
const MOST_RULES: usize = 120;

/// One input, and how it was derived.
pub struct Input<'g> {
    pub text: String,
    pub rules: BTreeSet<&'g str>,
    pub terminals: BTreeSet<&'g str>,
}

/// Text for the rule `start`, unless it grew too long. One of `gaps` separates the tokens.
pub fn generate<'g>(
    grammar: &'g Grammar,
    start: &str,
    gaps: &[&str],
    rng: &mut TestRng,
) -> Option<Input<'g>> {
    let (text, rules, terminals, counts) = Default::default();
    let input = Input { text, rules, terminals };
    let mut generator =
        Generator { grammar, gaps, rng, input, may_gap: false, steps: 0, counts, total: 0 };
    generator.rule(start)?;
    Some(generator.input)
}

struct Generator<'g, 'a> {
    grammar: &'g Grammar,
    gaps: &'a [&'a str],
    rng: &'a mut TestRng,
    input: Input<'g>,
    /// Whether the innermost rule around the last token and the next one allows a gap.
    may_gap: bool,
    steps: usize,
    counts: BTreeMap<&'g str, usize>,
    /// The running sum behind the times of VCD and the sizes of AIGER's justice properties.
    total: usize,
}

impl<'g> Generator<'g, '_> {
    fn below(&mut self, limit: usize) -> usize {
        self.rng.next_u32() as usize % limit
    }

    fn rule(&mut self, name: &str) -> Option<()> {
        self.steps += 1;
        if self.steps > MOST_RULES {
            return None;
        }
        let (rule, had_count) = (self.grammar.rule(name), self.counts.contains_key("n"));
        self.input.rules.insert(&rule.name);
        self.term(&rule.body, rule.has_gaps)?;
        if !had_count {
            self.counts.remove("n");
        }
        Some(())
    }

    fn term(&mut self, term: &'g Term, has_gaps: bool) -> Option<()> {
        let (inner, times) = match term {
            Term::Sequence(terms) => return terms.iter().try_for_each(|t| self.term(t, has_gaps)),
            Term::Choice(terms) => (&terms[self.below(terms.len())], 1),
            Term::Optional(term) => (&**term, usize::from(self.below(3) == 0)),
            Term::Repeated(term) => (&**term, [0, 0, 0, 0, 1, 1, 1, 3][self.below(8)]),
            Term::Counted(count, term) => match &**count {
                "n" => (&**term, self.count(count)),
                "the sum of those sizes" => (&**term, self.total),
                _ => (&**term, self.counts.get(&**count).copied().unwrap_or(0)),
            },
            Term::Rule(name) => {
                let before = self.input.text.len();
                self.rule(name)?;
                if self.input.text.len() > before {
                    self.may_gap = has_gaps;
                }
                return Some(());
            }
            Term::Terminal(text) => {
                self.input.terminals.insert(text);
                self.token(text, has_gaps);
                return Some(());
            }
            Term::Special(description) => {
                let text = self.special(description);
                self.token(&text, has_gaps);
                return Some(());
            }
        };
        (0..times).try_for_each(|_| self.term(inner, has_gaps))
    }

    fn token(&mut self, text: &str, has_gaps: bool) {
        if self.may_gap && text != "\n" && !self.input.text.ends_with([' ', '\n']) {
            let gap = self.below(self.gaps.len());
            self.input.text += self.gaps[gap];
        }
        self.input.text += text;
        self.may_gap = has_gaps;
    }

    fn count(&mut self, name: &'g str) -> usize {
        let fresh = self.below(3);
        *self.counts.entry(name).or_insert(fresh)
    }

    /// AIGER's M.
    fn variables(&mut self) -> usize {
        self.count("I") + self.count("L") + self.count("A")
    }

    /// An example from the grammar, or a number that meets a condition which EBNF cannot express.
    fn special(&mut self, description: &'g str) -> String {
        let number = match description {
            "line end" => return "\n".to_owned(),
            "blank" => return [" ", "\t"][self.below(2)].to_owned(),
            _ if description.len() == 1 => self.count(description),
            "M, which is I + L + A" => self.variables(),
            "an even literal from 2 to 2M" => {
                let variables = self.variables();
                2 + 2 * self.below(variables)
            }
            "a literal from 0 to 2M + 1" => {
                let variables = self.variables();
                self.below(2 * variables + 2)
            }
            "the size of a property" => {
                let size = self.below(3);
                self.total += size;
                size
            }
            "a decimal number that is not below the one before" => {
                self.total += self.below(3);
                self.total
            }
            _ => {
                let examples = &self.grammar.examples[description];
                assert!(!examples.is_empty(), "`? {description} ?` has no example");
                return examples[self.below(examples.len())].clone();
            }
        };
        number.to_string()
    }
}
