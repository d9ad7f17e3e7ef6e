//! What a result says about its inputs. Each stage of the setup adds what it read and assumed.

use super::result::{Counted, FileDigest, SettingsUsed};

/// Each field means the same as that of an [`Analysis`](crate::Analysis).
pub struct Provenance {
    pub files: Vec<FileDigest>,
    pub settings: SettingsUsed,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub assumed: Vec<Counted>,
}
