//! No CONTAM project makes the reader panic or hang.
#![no_main]

mod input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    input::as_file(bytes, |file| drop(netsim::convert_with_shafts(file, ".", &["auto"][..bytes.len() % 2])));
});
