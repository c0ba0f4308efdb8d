//! Any bytes, as a VIPR certificate. The checker may not panic.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = cdnopt_verify::vipr::check(bytes);
});
