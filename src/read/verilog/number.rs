//! Verilog's numbers, from text to bits.

use nom::Parser;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, recognize};

use super::bit::Bit;
use super::error::{Outcome, Parsed, SyntaxError, bounded_width};
use super::token::{blank, space, word};

/// The width of a number that states none.
pub const INTEGER_WIDTH: usize = 32;
/// Decimal digits take quadratic time to convert.
const DECIMAL_DIGITS: usize = 4_096;

#[derive(Clone, Copy, Debug)]
pub enum Number<'a> {
    /// A plain decimal that fits an `integer`. Nearly every index is one.
    Integer(i32),
    Based {
        size: Option<usize>,
        signed: bool,
        radix: u32,
        digits: &'a str,
    },
    /// `'0`, `'1`, `'x` or `'z`, which is as wide as its context.
    Fill(char),
    Real,
}

fn decimal(input: &str) -> Parsed<'_, &str> {
    recognize((digit1, take_while(|c: char| c.is_ascii_digit() || c == '_'))).parse(input)
}

/// The value of decimal `digits`, or `u64::MAX` if it is larger.
fn saturated(digits: &str) -> u64 {
    let digits = digits.chars().filter_map(|c| c.to_digit(10));
    digits.fold(0, |value: u64, digit| value.saturating_mul(10).saturating_add(digit.into()))
}

pub fn number(input: &str) -> Parsed<'_, Number<'_>> {
    if input.starts_with('\'') {
        return based_number(input, None);
    }
    let (rest, digits) = decimal(input)?;
    if rest.starts_with(['.', 'e', 'E']) {
        let exponent = (one_of("eE"), opt(one_of("+-")), decimal);
        let (rest, _) = (opt((char('.'), decimal)), opt(exponent)).parse(rest)?;
        return Ok((blank(rest), Number::Real));
    }
    let (rest, value) = (blank(rest), saturated(digits));
    if rest.starts_with('\'') {
        if value == 0 {
            return Err(SyntaxError::expected(input, "a width of 1 or more").stop());
        }
        return based_number(rest, Some(bounded_width(digits, value).map_err(SyntaxError::stop)?));
    }
    let long = Number::Based { size: None, signed: true, radix: 10, digits };
    Ok((rest, i32::try_from(value).map_or(long, Number::Integer)))
}

fn based_number(input: &str, size: Option<usize>) -> Parsed<'_, Number<'_>> {
    let (rest, (_, signed)) = (char('\''), opt(one_of("sS"))).parse(input)?;
    let radix = match rest.chars().next().map(|c| c.to_ascii_lowercase()) {
        Some('b') => 2,
        Some('o') => 8,
        Some('d') => 10,
        Some('h') => 16,
        Some(fill @ ('0' | '1' | 'x' | 'z')) if size.is_none() && word(&input[1..]).len() == 1 => {
            return Ok((blank(&rest[1..]), Number::Fill(fill)));
        }
        _ => return Err(SyntaxError::expected(rest, "a base: b, o, d or h").stop()),
    };
    let start = space(&rest[1..]);
    let (rest, digits) =
        take_while(|c: char| c.is_ascii_alphanumeric() || "_?".contains(c))(start)?;
    let may_be_unknown = radix != 10 || digits.trim_end_matches('_').len() == 1;
    let fits = |c: char| c.is_digit(radix) || c == '_' || may_be_unknown && "xXzZ?".contains(c);
    if digits.is_empty() || digits.starts_with('_') || !digits.chars().all(fits) {
        return Err(SyntaxError::expected(start, "digits of the number's base").stop());
    }
    Ok((blank(rest), Number::Based { size, signed: signed.is_some(), radix, digits }))
}

/// Bit `position` of a digit.
pub fn digit_bit(digit: char, position: u32) -> Bit {
    match digit.to_digit(16) {
        Some(value) => Bit::constant(value >> position & 1 == 1),
        None if matches!(digit, 'x' | 'X') => Bit::X,
        None => Bit::Z,
    }
}

/// The bits of a based number at its own width, lowest first.
pub fn based_bits(digits: &str, radix: u32, size: Option<usize>) -> Outcome<'_, Vec<Bit>> {
    let mut bits = if radix == 10 && digits.starts_with(|c: char| c.is_ascii_digit()) {
        decimal_bits(digits)?
    } else {
        bounded_width(digits, digits.bytes().filter(|&byte| byte != b'_').count() as u64)?;
        let digits = digits.chars().rev().filter(|&digit| digit != '_');
        digits.flat_map(|digit| (0..radix.ilog2()).map(move |at| digit_bit(digit, at))).collect()
    };
    let fill = bits.last().copied().filter(|bit| bit.is_unknown()).unwrap_or(Bit::ZERO);
    bits.resize(size.unwrap_or(bits.len().max(INTEGER_WIDTH)), fill);
    Ok(bits)
}

/// The bits of a decimal, with one 0 above them so that it stays positive if it is signed.
fn decimal_bits(digits: &str) -> Outcome<'_, Vec<Bit>> {
    if digits.len() > DECIMAL_DIGITS {
        let cause = format!("this decimal is over the limit of {DECIMAL_DIGITS} digits");
        return Err(SyntaxError::limit(digits, cause, "write it in hexadecimal"));
    }
    let mut limbs: Vec<u32> = Vec::new();
    for digit in digits.chars().filter_map(|c| c.to_digit(10)) {
        let mut carry = u64::from(digit);
        for limb in &mut limbs {
            carry += u64::from(*limb) * 10;
            *limb = carry as u32;
            carry >>= 32;
        }
        limbs.extend((carry > 0).then_some(carry as u32));
    }
    let length = limbs.last().map_or(0, |top| 32 * limbs.len() - top.leading_zeros() as usize);
    let bits = (0..length).map(|at| Bit::constant(limbs[at / 32] >> (at % 32) & 1 == 1));
    Ok(bits.chain([Bit::ZERO]).collect())
}
