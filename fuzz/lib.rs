//! What the targets share.

/// Keeps all work on the fuzzer's thread: handing it to a pool costs more than a small run.
pub fn init() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("this is the first pool");
}
