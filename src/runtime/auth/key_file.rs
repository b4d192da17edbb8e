//! Credentials that come in files, as Docker, Kubernetes and Vault give them.

use std::{
    env,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use super::{Secret, api_key::optional_variable};
use crate::runtime::error::{Error, Result};

const MOST_BYTES: u64 = 64 << 10;

/// A variable's value, or the text of the file that `<VARIABLE>_FILE` names.
pub(crate) struct Setting {
    /// The form of the variable that was set.
    pub variable: String,
    pub value: Secret,
    pub file: Option<PathBuf>,
}

impl Setting {
    pub fn read(name: &str) -> Result<Option<Self>> {
        let variable = format!("{name}_FILE");
        let path = env::var_os(&variable).filter(|path| !path.is_empty());
        match (optional_variable(name)?, path) {
            (Some(_), Some(_)) => {
                Err(Error::config(format!("{name} and {variable} are both set; keep one")))
            }
            (value, None) => {
                Ok(value.map(|value| Self { variable: name.to_owned(), value, file: None }))
            }
            // The path stays out of the error, as it may be the key itself.
            (None, Some(path)) => {
                match std::path::absolute(path).and_then(|path| Ok((text_of(&path)?, path))) {
                    Ok((value, path)) => Ok(Some(Self { variable, value, file: Some(path) })),
                    Err(cause) => Err(Error::config(format!(
                        "cannot read the file that {variable} names: {cause}"
                    ))),
                }
            }
        }
    }
}

/// Without a byte order mark, or the white space around it.
pub(crate) fn text_of(path: &Path) -> std::io::Result<Secret> {
    let mut text = String::new();
    if File::open(path)?.take(MOST_BYTES + 1).read_to_string(&mut text)? as u64 > MOST_BYTES {
        return Err(std::io::Error::other("it is over 64 KiB"));
    }
    Ok(text.trim_start_matches('\u{feff}').into())
}
