//! Quantities as fields of a TOML file: text with a unit, held in the base unit of [`units`].

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, Visitor};

use crate::base::units::{self, Dimension};

struct WithUnit(&'static Dimension);

impl Visitor<'_> for WithUnit {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a unit too, and put both in quotes: {}", self.0.form())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        let refusal = |form| E::custom(format!("`{text}` is not {}\n{form}", self.0.noun()));
        self.0.parse(text).map_err(refusal)
    }
}

macro_rules! quantities {
    ($($name:ident: $dimension:ident, $base:literal;)*) => {$(
        #[doc = $base]
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name(pub f64);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str(WithUnit(&units::$dimension)).map(Self)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({"type": "string", "description": units::$dimension.form()})
            }
        }
    )*};
}

quantities! {
    Area: AREA, "In square centimetres.";
    Capacitance: CAPACITANCE, "In farads.";
    Charge: CHARGE, "In coulombs.";
    Duration: DURATION, "In hours.";
    Energy: ENERGY, "In MeV.";
    Flux: FLUX, "Per square centimetre and hour.";
    Length: LENGTH, "In centimetres.";
    Let: LET, "In MeV·cm²/mg.";
    PulseTime: PULSE_TIME, "In seconds.";
    Rate: RATE, "Per hour.";
}
