//! Turns one of the library's enums into the possible values of a flag.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use strum::{EnumMessage, VariantArray};

/// Parses the name of a variant. Its doc comment is its help.
pub fn choice<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantArray + EnumMessage + Into<&'static str> + Copy + Send + Sync + 'static,
{
    let value = |&variant: &T| {
        let value = PossibleValue::new(Into::<&'static str>::into(variant));
        match variant.get_documentation() {
            Some(help) => value.help(help.trim().trim_end_matches('.').to_owned()),
            None => value,
        }
    };
    PossibleValuesParser::new(T::VARIANTS.iter().map(value)).map(|name| {
        let is_named = |variant: &&T| Into::<&'static str>::into(**variant) == name;
        *T::VARIANTS.iter().find(is_named).expect("clap takes only these names")
    })
}
