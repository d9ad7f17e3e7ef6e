//! Parses a grammar. `grammar/README.md` describes the notation.

use std::collections::BTreeMap;

pub enum Term {
    Terminal(String),
    Rule(String),
    /// The description in a `? special sequence ?`, without its examples.
    Special(String),
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Optional(Box<Term>),
    Repeated(Box<Term>),
    /// `? count ? * term`.
    Counted(String, Box<Term>),
}

pub struct Rule {
    pub name: String,
    pub has_gaps: bool,
    pub body: Term,
}

#[derive(Default)]
pub struct Grammar {
    /// The first is the whole file.
    pub rules: Vec<Rule>,
    /// The examples of each special sequence, by its description.
    pub examples: BTreeMap<String, Vec<String>>,
}

impl Term {
    /// This term and all terms inside it.
    pub fn walk(&self) -> Vec<&Self> {
        let inner = match self {
            Self::Sequence(terms) | Self::Choice(terms) => &terms[..],
            Self::Optional(term) | Self::Repeated(term) | Self::Counted(_, term) => {
                std::slice::from_ref(&**term)
            }
            _ => &[],
        };
        [self].into_iter().chain(inner.iter().flat_map(Self::walk)).collect()
    }
}

impl Grammar {
    pub fn parse(text: &str) -> Self {
        let mut parser = Parser { rest: text, grammar: Self::default() };
        while !parser.peek().is_empty() {
            let name = parser.name();
            parser.expect("=");
            let has_gaps = !parser.rest.trim_start().starts_with("(* no gaps *)");
            let body = parser.choice(";");
            parser.grammar.rules.push(Rule { name, has_gaps, body });
        }
        parser.grammar
    }

    pub fn rule(&self, name: &str) -> &Rule {
        let rule = self.rules.iter().find(|rule| rule.name == name);
        rule.unwrap_or_else(|| panic!("`{name}` is not defined"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    grammar: Grammar,
}

impl<'a> Parser<'a> {
    /// The text from the next token on.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with("(*") {
            self.until("*)");
            self.rest = self.rest.trim_start();
        }
        self.rest
    }

    fn until(&mut self, close: &str) -> &'a str {
        let (inside, rest) = self.rest.split_once(close).expect("an unclosed quote or comment");
        self.rest = rest;
        inside
    }

    fn take(&mut self, sign: &str) -> bool {
        self.peek().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) {
        assert!(self.take(sign), "expected `{sign}` before `{:.40}`", self.rest);
    }

    fn name(&mut self) -> String {
        let end = self.peek().find(|c: char| !c.is_alphanumeric() && c != '_');
        let (name, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        assert!(!name.is_empty(), "expected a name before `{rest:.40}`");
        self.rest = rest;
        name.to_owned()
    }

    fn list(&mut self, separator: &str, item: fn(&mut Self) -> Term) -> Vec<Term> {
        let mut terms = vec![item(self)];
        while self.take(separator) {
            terms.push(item(self));
        }
        terms
    }

    fn choice(&mut self, close: &str) -> Term {
        let terms = self.list("|", |parser| Term::Sequence(parser.list(",", Self::factor)));
        self.expect(close);
        Term::Choice(terms)
    }

    fn factor(&mut self) -> Term {
        match ["\"", "'", "?", "(", "[", "{"].into_iter().find(|sign| self.take(sign)) {
            Some("?") => self.special(),
            Some("(") => self.choice(")"),
            Some("[") => Term::Optional(self.choice("]").into()),
            Some("{") => Term::Repeated(self.choice("}").into()),
            Some(quote) => Term::Terminal(self.until(quote).to_owned()),
            None => Term::Rule(self.name()),
        }
    }

    fn special(&mut self) -> Term {
        let text = self.until("?");
        let (description, examples) = text.split_once("such as").unwrap_or((text, ""));
        let description = description.trim().trim_end_matches(',').to_owned();
        let examples = examples.split('`').skip(1).step_by(2);
        let examples = examples.map(|text| text.replace("\\n", "\n").replace("\\x01", "\x01"));
        self.grammar.examples.entry(description.clone()).or_default().extend(examples);
        match self.take("*") {
            true => Term::Counted(description, self.factor().into()),
            false => Term::Special(description),
        }
    }
}
