//! Bytes that are kept to be read again: in memory while they are few, then in a file with no name.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    sync::{Arc, Mutex},
};

use bytes::Bytes;

use crate::runtime::sync::{lock, off_thread};

const IN_MEMORY: usize = 1 << 20;

/// Bytes that can be read from any place, any number of times.
#[derive(Clone)]
pub(crate) enum Store {
    Memory(Bytes),
    File(Arc<Mutex<File>>),
}

impl Store {
    /// Fewer than `wanted` only at the end.
    pub async fn read(&self, start: u64, wanted: usize) -> io::Result<Bytes> {
        match self {
            Self::Memory(bytes) => {
                let start =
                    usize::try_from(start).map_or(bytes.len(), |start| start.min(bytes.len()));
                Ok(bytes.slice(start..bytes.len().min(start + wanted)))
            }
            Self::File(file) => {
                // Allocated here, or each of the blocking threads would keep a heap of its own.
                let file = file.clone();
                let mut chunk = Vec::with_capacity(wanted);
                off_thread(move || {
                    let mut file = lock(&file);
                    file.seek(SeekFrom::Start(start))?;
                    (&*file).take(wanted as u64).read_to_end(&mut chunk)?;
                    Ok(chunk.into())
                })
                .await
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Spool {
    pending: Vec<u8>,
    file: Option<File>,
    pub length: u64,
}

impl Spool {
    pub async fn add(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.pending.extend_from_slice(bytes);
        self.length += bytes.len() as u64;
        if self.pending.len() > IN_MEMORY { self.write_out().await } else { Ok(()) }
    }

    pub async fn finish(mut self) -> io::Result<Store> {
        if self.file.is_some() {
            self.write_out().await?;
        }
        Ok(self
            .file
            .map_or(Store::Memory(self.pending.into()), |file| Store::File(Arc::new(file.into()))))
    }

    async fn write_out(&mut self) -> io::Result<()> {
        let file = self.file.take();
        let mut pending = std::mem::take(&mut self.pending);
        let written = off_thread(move || {
            let mut file = file.map_or_else(tempfile::tempfile, Ok)?;
            file.write_all(&pending)?;
            pending.clear();
            Ok((Some(file), pending))
        });
        let explained = |error: io::Error| {
            io::Error::new(error.kind(), format!("no room in the temporary folder ({error})"))
        };
        (self.file, self.pending) = written.await.map_err(explained)?;
        Ok(())
    }
}
