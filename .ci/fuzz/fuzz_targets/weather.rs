//! No weather file makes the reader panic or hang.
#![no_main]

mod input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| input::as_file(bytes, |file| drop(netsim::Weather::load(file))));
