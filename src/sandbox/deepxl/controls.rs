//! The methods with which a test drives the stand-in for DeepXL.

use std::time::Duration;

use super::{builder, records};
use crate::{
    ClientBuilder, DeepXl, Sandbox,
    deepxl::{Detection, Parse, Verification},
};

/// The stand-in for DeepXL.
impl Sandbox {
    /// A client for this sandbox.
    pub fn deepxl(&self) -> DeepXl {
        self.deepxl.clone()
    }

    /// Settings for another client, with the key and the address filled in.
    pub fn deepxl_builder(&self) -> ClientBuilder<DeepXl> {
        builder(&self.url)
    }

    /// Adds a detection of a sample file, as `edit` leaves it. The severity follows the likelihood
    /// unless you change it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// let seeded = sandbox.seed_detection(|detection| detection.likelihood = 12.5);
    /// assert_eq!(seeded.detection_id, 1);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_detection(&self, edit: impl FnOnce(&mut Detection)) -> Detection {
        self.seed_detection_of(records::PIXEL, edit)
    }

    /// Like [`seed_detection`](Self::seed_detection), with a file that is worth looking at.
    pub(in crate::sandbox) fn seed_pictured_detection(
        &self,
        edit: impl FnOnce(&mut Detection),
    ) -> Detection {
        self.seed_detection_of(records::SAMPLE, edit)
    }

    fn seed_detection_of(
        &self,
        png: &'static [u8],
        edit: impl FnOnce(&mut Detection),
    ) -> Detection {
        let draft = self.state().deepxl.sample_detection(png);
        let record = records::edited_detection(draft, edit);
        self.state().deepxl.detections.keep(record)
    }

    /// Adds a parse of a sample file, as `edit` leaves it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.seed_parse(|parse| parse.document_type = Some("passport".into()));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_parse(&self, edit: impl FnOnce(&mut Parse)) -> Parse {
        let draft = self.state().deepxl.sample_parse();
        let record = records::edited(draft, edit);
        self.state().deepxl.parses.keep(record)
    }

    /// Adds a verification of sample files, as `edit` leaves it.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.seed_verification(|verification| verification.verified = true);
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn seed_verification(&self, edit: impl FnOnce(&mut Verification)) -> Verification {
        let draft = self.state().deepxl.sample_verification();
        let record = records::edited(draft, edit);
        self.state().deepxl.verifications.keep(record)
    }

    /// Sets the verdict of the next `detect`; several wait in line. Without one the likelihood is
    /// 50. `edit` must not call the sandbox. See [`Sandbox`] for an example.
    pub fn next_detection(&self, edit: impl FnOnce(&mut Detection) + Send + 'static) {
        self.state().deepxl.detections.next.push_back(Box::new(edit));
    }

    /// Like [`next_detection`](Self::next_detection), for `parse`. Without one nothing is read:
    /// the likelihood is -1.
    pub fn next_parse(&self, edit: impl FnOnce(&mut Parse) + Send + 'static) {
        self.state().deepxl.parses.next.push_back(Box::new(edit));
    }

    /// Like [`next_detection`](Self::next_detection), for `verify`. Without one `verified` is false.
    pub fn next_verification(&self, edit: impl FnOnce(&mut Verification) + Send + 'static) {
        self.state().deepxl.verifications.next.push_back(Box::new(edit));
    }

    /// Keeps each later upload out of DeepXL's lists for this long. DeepXL does not say how soon a
    /// record is listed, so code that looks one up should be tested with a lag.
    ///
    /// ```
    /// # let sandbox = fraudkit::Sandbox::start_on(0)?;
    /// sandbox.delay_deepxl_records(std::time::Duration::from_secs(2));
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn delay_deepxl_records(&self, lag: Duration) {
        let store = &mut self.state().deepxl;
        [store.detections.lag, store.parses.lag, store.verifications.lag] = [lag; 3];
    }

    /// Lets this many more uploads succeed. After them each gets 402, and the lists still answer.
    pub fn set_deepxl_credits(&self, uploads: u64) {
        self.state().deepxl.credits = Some(uploads);
    }
}
