//! CPU time, which other programs on the machine disturb far less than the time on the wall.
#![allow(unsafe_code)]

use std::ops::Range;

/// The CPU seconds, user and system, that `work` takes in all threads and in children that end.
pub fn cpu_seconds(work: impl FnOnce()) -> f64 {
    let start = spent();
    work();
    spent() - start
}

fn spent() -> f64 {
    // SAFETY: both structures are plain numbers, and each pointer is to a live one.
    let (own, children) = unsafe {
        let (mut own, mut children): (libc::timespec, libc::rusage) = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &raw mut own);
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut children);
        (own, children)
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    own.tv_sec as f64
        + own.tv_nsec as f64 / 1e9
        + seconds(children.ru_utime)
        + seconds(children.ru_stime)
}

/// Holds this thread, and all the threads and programs that it starts, to its present core.
pub fn keep_to_one_core() {
    // SAFETY: it takes no argument.
    let core = unsafe { libc::sched_getcpu() }.max(0) as usize;
    allow_cores(core..core + 1);
}

/// Lets the programs that `work` starts use every core, for a measure of the time on the wall.
pub fn on_all_cores<T>(work: impl FnOnce() -> T) -> T {
    allow_cores(0..libc::CPU_SETSIZE as usize);
    let outcome = work();
    keep_to_one_core();
    outcome
}

fn allow_cores(numbers: Range<usize>) {
    // SAFETY: a set of cores is plain bits, and the size passed is its own.
    let status = unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        numbers.for_each(|number| libc::CPU_SET(number, &mut cores));
        libc::sched_setaffinity(0, size_of_val(&cores), &raw const cores)
    };
    assert_eq!(status, 0, "cannot choose the cores: {}", std::io::Error::last_os_error());
}
