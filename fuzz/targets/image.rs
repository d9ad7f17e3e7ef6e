//! Fuzzes the readers of a memory's image.

#![no_main]

libfuzzer_sys::fuzz_target!(init: ionsight_fuzz::init(), |bytes: &[u8]| {
    ionsight::fuzzing::image(bytes);
});
