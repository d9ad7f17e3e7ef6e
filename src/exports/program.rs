//! Public names.

pub use crate::base::output;
pub use crate::cluster::submit::{ClusterRun, JobCommand, SlurmOptions, Submission, SubmitOptions};
