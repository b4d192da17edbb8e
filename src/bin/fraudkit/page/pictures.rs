//! Fetching the pictures of a page, within its limits.

use std::{
    cell::{Cell, RefCell},
    path::PathBuf,
    time::Duration,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use fraudkit::{DeepXl, Error, ErrorKind, Sandbox, dynamic::cause_of};
use tokio::sync::watch;

use super::{Evidence, metadata, shown};
use crate::session::Session;

const MOST_FOR_ONE: u64 = 10 << 20;
const MOST_IN_ALL: u64 = 50 << 20;
const TIME_FOR_ONE: Duration = Duration::from_secs(30);
/// After this many failures in a row that are no fault of the picture, DeepXL is not asked again.
const MOST_FAILURES: u32 = 8;

pub fn limits() -> String {
    format!(
        "A page holds pictures of up to {} MiB each, and {} MiB in all.",
        MOST_FOR_ONE >> 20,
        MOST_IN_ALL >> 20
    )
}

/// A picture that a detection has.
pub struct Wanted {
    pub caption: String,
    /// The file that was uploaded or saved, with its size then.
    pub local: Option<(PathBuf, u64)>,
    pub link: Option<String>,
}

/// A picture, or why there is none.
pub type Loaded = Result<Picture, String>;

pub struct Picture {
    media_type: &'static str,
    bytes: Vec<u8>,
}

impl Picture {
    /// The bytes decide, as a name or a header could pass off an SVG, which can hold a script.
    fn of(bytes: Vec<u8>) -> Loaded {
        match infer::get(&bytes).map(|found| found.mime_type()) {
            Some(media_type @ ("image/png" | "image/jpeg" | "image/webp")) => {
                let bytes = metadata::stripped(media_type, &bytes)
                    .ok_or("it is damaged, so its metadata could not be removed")?;
                Ok(Self { media_type, bytes })
            }
            _ => Err("it is not a PNG, JPEG or WebP".to_owned()),
        }
    }

    pub fn data_url(&self) -> String {
        let mut url = format!("data:{};base64,", self.media_type);
        BASE64_STANDARD.encode_string(&self.bytes, &mut url);
        url
    }
}

pub struct Pictures {
    deepxl: Result<DeepXl, Error>,
    most_for_one: u64,
    room: Cell<u64>,
    failures: Cell<u32>,
    /// Why nothing more is downloaded.
    stopped: watch::Sender<Option<&'static str>>,
    left_out: RefCell<Vec<String>>,
}

fn too_large(limit: u64) -> String {
    match limit {
        MOST_FOR_ONE => format!("it is over the limit of {} MiB for one picture", limit >> 20),
        _ => format!("it is over the limit of {limit} bytes"),
    }
}

fn page_is_full() -> String {
    format!("the page has reached its limit of {} MiB of pictures", MOST_IN_ALL >> 20)
}

impl Pictures {
    pub fn new(session: &Session<'_>) -> Self {
        let most_for_one = session.max_download_bytes.unwrap_or(u64::MAX).min(MOST_FOR_ONE);
        let deepxl = session.builder(Sandbox::deepxl_builder, DeepXl::builder_from_env).and_then(
            |builder| {
                builder
                    .timeout(session.timeout.unwrap_or(TIME_FOR_ONE))
                    .max_download_bytes(most_for_one)
                    .build()
            },
        );
        Self {
            deepxl,
            most_for_one,
            room: MOST_IN_ALL.into(),
            failures: 0.into(),
            stopped: watch::Sender::new(None),
            left_out: RefCell::default(),
        }
    }

    pub fn stop(&self, cause: &'static str) {
        self.stopped.send_replace(Some(cause));
    }

    pub async fn load(&self, evidence: &Evidence) -> Vec<Loaded> {
        let mut loaded = Vec::new();
        let mut length = 0;
        for wanted in &evidence.pictures {
            let picture = if length < self.room.get() {
                self.load_one(wanted).await
            } else {
                Err(page_is_full())
            };
            length += picture.as_ref().map_or(0, |picture| picture.bytes.len() as u64);
            loaded.push(picture);
        }
        loaded
    }

    async fn load_one(&self, wanted: &Wanted) -> Loaded {
        // A file whose size has changed is not the one that was analysed.
        if let Some((path, size)) = &wanted.local
            && path.metadata().is_ok_and(|file| file.is_file() && file.len() == *size)
        {
            if *size > MOST_FOR_ONE {
                return Err(too_large(MOST_FOR_ONE));
            }
            if let Ok(bytes) = std::fs::read(path) {
                return Picture::of(bytes);
            }
        }
        let link = wanted.link.as_ref().ok_or("DeepXL gave no link to it")?;
        let mut stops = self.stopped.subscribe();
        tokio::select! {
            biased;
            Ok(cause) = stops.wait_for(Option::is_some) => Err(cause.unwrap_or_default().to_owned()),
            downloaded = self.download(link) => downloaded,
        }
    }

    async fn download(&self, link: &str) -> Loaded {
        let downloading = async { self.deepxl.clone()?.download_file(link).await?.bytes().await };
        let downloaded = downloading.await;
        let is_outage = downloaded.as_ref().is_err_and(Error::is_retryable);
        self.failures.set(if is_outage { self.failures.get() + 1 } else { 0 });
        if self.failures.get() >= MOST_FAILURES {
            self.stop("it was not fetched, as the downloads before it had failed");
        }
        match downloaded {
            Ok(bytes) => Picture::of(bytes),
            Err(error) if error.kind() == ErrorKind::ReplyTooLarge => {
                Err(too_large(self.most_for_one))
            }
            Err(error) => Err(format!("it could not be fetched: {}", shown(&cause_of(&error)))),
        }
    }

    /// Keeps the pictures that there is room for, and notes the others. After the first that does not
    /// fit, none does, so that no file has a picture that a riskier one lacks for room.
    pub fn admit(&self, evidence: &Evidence, mut loaded: Vec<Loaded>) -> Vec<Loaded> {
        for (wanted, picture) in evidence.pictures.iter().zip(&mut loaded) {
            if let Ok(Picture { bytes, .. }) = picture {
                let room = self.room.get().checked_sub(bytes.len() as u64);
                self.room.set(room.unwrap_or(0));
                if room.is_none() {
                    *picture = Err(page_is_full());
                }
            }
            if let Err(cause) = picture {
                let line =
                    format!("{}, {}: {cause}.", evidence.name, wanted.caption.to_lowercase());
                self.left_out.borrow_mut().push(line);
            }
        }
        loaded
    }

    pub fn into_left_out(self) -> Vec<String> {
        self.left_out.take()
    }
}
