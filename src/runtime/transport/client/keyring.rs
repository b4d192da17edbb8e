//! A client's credentials over time: they are rotated by a call, or as their files change.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
    time::Duration,
};

use tokio::time::Instant;

use super::credentials::{Credentials, Slot};
use crate::runtime::{
    auth::{
        Secret,
        api_key::usable,
        key_file::{self, Setting},
    },
    error::{Error, Result},
    spec::Api,
    sync::{after, lock},
};

/// How many values of earlier sets are still masked.
const MOST_RETIRED: usize = 64;

/// What a keyring starts from.
#[derive(Clone)]
pub(crate) struct Keys {
    pub credentials: Credentials,
    /// How long a replaced shared secret still verifies.
    pub overlap: Duration,
    files: Vec<KeyFile>,
}

#[derive(Clone)]
struct KeyFile {
    slot: Slot,
    path: PathBuf,
    /// What it held when it was last taken up.
    text: Secret,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            credentials: Credentials::default(),
            overlap: Duration::from_secs(3600),
            files: Vec::new(),
        }
    }
}

impl Keys {
    /// Takes the place of any file for this slot.
    pub fn give(&mut self, slot: Slot, value: Secret) {
        self.credentials.set(&slot, value);
        self.unfollow(&slot);
    }

    pub fn unfollow(&mut self, slot: &Slot) {
        self.files.retain(|file| file.slot != *slot);
    }

    /// Fills a slot from a variable or its `_FILE`, and says whether either is set.
    pub fn read(&mut self, slot: Slot, name: &str) -> Result<bool> {
        let Some(Setting { variable, value, file }) = Setting::read(name)? else {
            return Ok(false);
        };
        let text = if slot == Slot::OtherSecrets { value } else { usable(&variable, value)? };
        self.give(slot.clone(), text.clone());
        for listed in &self.credentials.listed_secrets {
            usable(&variable, listed.clone())?;
        }
        // A pipe can be read only once.
        self.files.extend(file.filter(|path| path.is_file()).map(|path| KeyFile {
            slot,
            path,
            text,
        }));
        Ok(true)
    }

    /// Like [`read`](Self::read), with one error that names all that are missing.
    pub fn require(&mut self, variables: impl IntoIterator<Item = (Slot, String)>) -> Result<()> {
        let mut missing = Vec::new();
        for (slot, name) in variables {
            if !self.read(slot, &name)? {
                missing.push(name);
            }
        }
        match missing.as_slice() {
            [] => Ok(()),
            [name] => Err(Error::config(format!("{name} is not set"))),
            names => Err(Error::config(format!("{} are not set", names.join(" and ")))),
        }
    }
}

pub(crate) struct Keyring(Mutex<State>);

struct State {
    api: &'static Api,
    current: Arc<Credentials>,
    overlap: Duration,
    files: Vec<KeyFile>,
}

impl Keyring {
    pub fn new(api: &'static Api, Keys { credentials, overlap, files }: Keys) -> Result<Self> {
        Ok(Self(Mutex::new(State { api, current: credentials.prepared(api)?, overlap, files })))
    }

    pub fn current(&self) -> Arc<Credentials> {
        lock(&self.0).current.clone()
    }

    /// The current set, after a look at the files. They are small, so reading them is the surest check.
    pub fn refreshed(&self) -> Arc<Credentials> {
        let mut state = lock(&self.0);
        state.follow_files();
        state.current.clone()
    }

    /// An unusable set is refused, and the old one stays.
    pub fn rotate(&self, change: impl FnOnce(&mut Credentials)) -> Result<()> {
        lock(&self.0).rotate(change)
    }
}

impl State {
    fn rotate(&mut self, change: impl FnOnce(&mut Credentials)) -> Result<()> {
        let old = &self.current;
        let mut new = Credentials::clone(old);
        change(&mut new);
        new.overlapping = old.overlapping.clone();
        new.overlapping.retain(|(_, until)| Instant::now() < *until);
        let replaced = old.shared_secret.clone().filter(|_| old.shared_secret != new.shared_secret);
        new.overlapping.extend(replaced.map(|secret| (secret, after(self.overlap))));
        new.retired = Vec::new();
        for value in old.to_mask(None, &[]).into_iter().map(Secret::from) {
            if new.retired.len() < MOST_RETIRED && !new.retired.contains(&value) {
                new.retired.push(value);
            }
        }
        self.current = new.prepared(self.api)?;
        Ok(())
    }

    /// `None` while any of them is missing or empty, so that half of a new set is never used.
    fn texts(&self) -> Option<Vec<Secret>> {
        let text = |file: &KeyFile| {
            let text = key_file::text_of(&file.path).ok()?;
            (file.slot == Slot::OtherSecrets || !text.expose().is_empty()).then_some(text)
        };
        self.files.iter().map(text).collect()
    }

    fn follow_files(&mut self) {
        let is_new =
            |texts: &Vec<Secret>| !texts.iter().eq(self.files.iter().map(|file| &file.text));
        let Some(mut texts) = self.texts().filter(is_new) else { return };
        // A link that is swapped between two reads would give one file of each set.
        let Some(again) = self.texts() else { return };
        if again != texts {
            let Some(settled) = self.texts().filter(|third| *third == again) else { return };
            texts = settled;
        }
        let changed: Vec<_> = self
            .files
            .iter()
            .zip(&texts)
            .filter(|(file, text)| file.text != **text)
            .map(|(file, text)| (file.slot.clone(), text.clone()))
            .collect();
        match self.rotate(|new| changed.into_iter().for_each(|(slot, text)| new.set(&slot, text))) {
            Ok(()) => self.files.iter_mut().zip(texts).for_each(|(file, text)| file.text = text),
            Err(error) => {
                tracing::warn!(vendor = self.api.vendor, %error, "a key's file is unusable, so the old keys stay")
            }
        }
    }
}
