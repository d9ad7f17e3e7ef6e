//! Fuzzes the reader of the expressions that `synth` takes.

#![no_main]

libfuzzer_sys::fuzz_target!(init: ionsight_fuzz::init(), |text: &str| {
    ionsight::fuzzing::expression(text);
});
