/// Gives a generated call builder the methods that all of them have.
macro_rules! call_methods {
    ($name:ident -> $output:ty) => {
        impl $name {
            /// The time for this call, with its retries and waits, in place of the client's. In a
            /// stream or a batch it applies to each request.
            pub fn timeout(mut self, timeout: ::std::time::Duration) -> Self {
                self.0.timeout = ::std::option::Option::Some(timeout);
                self
            }

            /// The time to open a connection for this call, in place of the client's.
            pub fn connect_timeout(mut self, timeout: ::std::time::Duration) -> Self {
                self.0.connect_timeout = ::std::option::Option::Some(timeout);
                self
            }

            /// How often this call is tried in all, in place of the client's setting.
            pub fn max_attempts(mut self, attempts: u32) -> Self {
                self.0.max_attempts = ::std::option::Option::Some(attempts);
                self
            }

            /// Like [`send`](Self::send), for code with no runtime. Needs the `blocking` feature.
            #[cfg(feature = "blocking")]
            pub fn send_blocking(self) -> $crate::Result<$output> {
                $crate::runtime::blocking::wait(self.send())?
            }
        }
    };
}

pub(crate) use call_methods;
