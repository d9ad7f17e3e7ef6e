//! Tcl's `expr`. Every value is text, and counts as a whole number if it reads as one.

use super::cursor::{Cursor, Word};
use super::script::{Interpreter, Outcome, fault, syntax};
use super::text::{integer, items, number};

/// With how tightly each binds. One that starts another comes after it.
const OPERATOR: [(&str, u8); 23] = [
    ("||", 1),
    ("&&", 2),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("in", 6),
    ("ni", 6),
    ("eq", 7),
    ("ne", 7),
    ("==", 7),
    ("!=", 7),
    ("<<", 9),
    (">>", 9),
    ("<=", 8),
    (">=", 8),
    ("<", 8),
    (">", 8),
    ("+", 10),
    ("-", 10),
    ("**", 12),
    ("*", 11),
    ("/", 11),
    ("%", 11),
];

impl Interpreter<'_> {
    pub fn expression(&mut self, word: &Word) -> Outcome {
        self.spend(16 + word.text.len())?;
        let cursor = &mut Cursor::new(&word.text, word.place);
        let value = self.choice(cursor)?;
        if cursor.peek().is_none() {
            Ok(value)
        } else {
            syntax("an operator is missing in this expression")
        }
    }

    pub fn test(&mut self, word: &Word) -> Outcome<bool> {
        truth(&self.expression(word)?)
    }

    fn is_true(&self, value: &str) -> Outcome<bool> {
        if self.is_idle { Ok(false) } else { truth(value) }
    }

    /// Reads on, and evaluates only if that `is_needed`.
    fn lazily(&mut self, is_needed: bool, read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let was_idle = self.is_idle;
        self.is_idle |= !is_needed;
        let value = self.nested(read);
        self.is_idle = was_idle;
        value
    }

    fn choice(&mut self, cursor: &mut Cursor) -> Outcome {
        let value = self.operation(cursor, 0)?;
        if !cursor.take("?") {
            return Ok(value);
        }
        let holds = self.is_true(&value)?;
        let first = self.lazily(holds, |this| this.choice(cursor))?;
        if !cursor.take(":") {
            return syntax("a `?` has no `:`");
        }
        let second = self.lazily(!holds, |this| this.choice(cursor))?;
        Ok(if holds { first } else { second })
    }

    /// Operands with the operators that bind tighter than `least`.
    fn operation(&mut self, cursor: &mut Cursor, least: u8) -> Outcome {
        let mut left = self.operand(cursor)?;
        loop {
            cursor.blank(true);
            let next = OPERATOR.iter().find(|(sign, _)| cursor.rest().starts_with(sign));
            let Some(&(sign, binds)) = next.filter(|next| next.1 > least) else { return Ok(left) };
            cursor.take(sign);
            let is_logic = matches!(sign, "&&" | "||");
            let is_decided = is_logic && self.is_true(&left)? == (sign == "||");
            let binds = binds - u8::from(sign == "**");
            let right = self.lazily(!is_decided, |this| this.operation(cursor, binds))?;
            left = match is_logic {
                _ if self.is_idle => String::new(),
                true => flag(truth(if is_decided { &left } else { &right })?),
                false => apply(&left, sign, &right)?,
            };
        }
    }

    fn operand(&mut self, cursor: &mut Cursor) -> Outcome {
        cursor.blank(true);
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '.';
        if cursor.peek().is_some_and(is_plain) {
            return self.literal(cursor, is_plain);
        }
        match cursor.next() {
            Some('$') => self.variable(cursor),
            Some('[') => self.bracketed(cursor),
            Some('"') => self.quoted(cursor),
            Some('{') => Ok(cursor.braced()?.text),
            Some('(') => {
                let value = self.nested(|this| this.choice(cursor))?;
                if cursor.take(")") { Ok(value) } else { syntax("a `(` is never closed") }
            }
            Some(sign @ ('-' | '+' | '!')) => {
                match (self.nested(|this| this.operand(cursor))?, sign) {
                    _ if self.is_idle => Ok(String::new()),
                    (value, '!') => Ok(flag(!truth(&value)?)),
                    (value, _) => apply("0", if sign == '-' { "-" } else { "+" }, &value),
                }
            }
            _ => syntax("a value is missing in this expression"),
        }
    }

    /// A number, a word such as `true`, or a function with its arguments.
    fn literal(&mut self, cursor: &mut Cursor, is_plain: fn(char) -> bool) -> Outcome {
        let mut word = cursor.take_while(is_plain).to_owned();
        if word.ends_with(['e', 'E']) && !word.starts_with(char::is_alphabetic) {
            word.extend(["-", "+"].into_iter().find(|sign| cursor.take(sign)));
            word += cursor.take_while(is_plain);
        }
        cursor.blank(true);
        if !word.starts_with(char::is_alphabetic) || !cursor.take("(") {
            return truth(&word).map(|_| word);
        }
        let mut values = Vec::new();
        while values.is_empty() || cursor.take(",") {
            values.push(self.nested(|this| this.choice(cursor))?);
        }
        match cursor.take(")") {
            true if self.is_idle => Ok(String::new()),
            true => function(&word, &values),
            false => syntax("a `(` is never closed"),
        }
    }
}

fn flag(holds: bool) -> String {
    u8::from(holds).to_string()
}

fn truth(value: &str) -> Outcome<bool> {
    match &*value.trim().to_ascii_lowercase() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => Ok(number(value)? != 0.0),
    }
}

fn real(value: f64) -> Outcome {
    if value.is_finite() { Ok(format!("{value:?}")) } else { undefined() }
}

fn undefined() -> Outcome {
    fault("this expression divides by 0, or its value is out of range", "correct it")
}

fn apply(left: &str, sign: &str, right: &str) -> Outcome {
    let order = match (number(left), number(right)) {
        (Ok(a), Ok(b)) => a.partial_cmp(&b).expect("both are finite"),
        _ => left.cmp(right),
    };
    let holds = match sign {
        "eq" | "ne" => (left == right) == (sign == "eq"),
        "in" | "ni" => items(right)?.iter().any(|item| item == left) == (sign == "in"),
        "==" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => return arithmetic(left, sign, right),
    };
    Ok(flag(holds))
}

fn arithmetic(left: &str, sign: &str, right: &str) -> Outcome {
    if integer(left).and(integer(right)).is_err() {
        let (a, b) = (number(left)?, number(right)?);
        match sign {
            "+" => return real(a + b),
            "-" => return real(a - b),
            "*" => return real(a * b),
            "/" => return real(a / b),
            "**" => return real(libm::pow(a, b)),
            _ => {}
        }
    }
    let (a, b) = (integer(left)?, integer(right)?);
    // Tcl rounds a quotient down.
    let quotient = || Some(a.checked_div(b)? - i64::from(a % b != 0 && (a < 0) != (b < 0)));
    let count = u32::try_from(b).ok();
    let value = match sign {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => quotient(),
        "%" => quotient().and_then(|quotient| a.checked_sub(quotient.checked_mul(b)?)),
        "**" => count.and_then(|count| a.checked_pow(count)),
        "<<" => count.and_then(|count| a.checked_mul(2i64.checked_pow(count)?)),
        ">>" => count.map(|count| a >> count.min(63)),
        "&" => Some(a & b),
        "|" => Some(a | b),
        _ => Some(a ^ b),
    };
    value.map_or_else(undefined, |value| Ok(value.to_string()))
}

fn function(name: &str, texts: &[String]) -> Outcome {
    let values = texts.iter().map(|text| number(text)).collect::<Outcome<Vec<f64>>>()?;
    let ranked = || values.iter().zip(texts);
    let chosen = |found: Option<(&f64, &String)>| Ok(found.expect("there is a value").1.clone());
    match (name, &values[..]) {
        ("min", _) => chosen(ranked().min_by(|a, b| a.0.total_cmp(b.0))),
        ("max", _) => chosen(ranked().max_by(|a, b| a.0.total_cmp(b.0))),
        ("abs", [_]) => Ok(texts[0].trim().trim_start_matches('-').to_owned()),
        ("int" | "wide" | "entier", [x]) => Ok((*x as i64).to_string()),
        ("round", [x]) => Ok((x.round() as i64).to_string()),
        ("double", [x]) => real(*x),
        ("floor", [x]) => real(x.floor()),
        ("ceil", [x]) => real(x.ceil()),
        ("sqrt", [x]) => real(x.sqrt()),
        ("exp", [x]) => real(libm::exp(*x)),
        ("log", [x]) => real(libm::log(*x)),
        ("log10", [x]) => real(libm::log10(*x)),
        ("pow", [x, y]) => real(libm::pow(*x, *y)),
        ("fmod", [x, y]) => real(x % y),
        _ => super::text::misused(name),
    }
}
