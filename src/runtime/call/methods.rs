//! The methods that every generated call builder has.

/// Gives a generated call builder the methods that all of them have.
macro_rules! call_methods {
    ($name:ident -> $output:ty, $header:ident) => {
        impl $name {
            /// The time for this call, with its retries and waits, in place of the client's. In a
            /// stream or a batch it applies to each request.
            #[inline]
            pub fn timeout(mut self, timeout: ::std::time::Duration) -> Self {
                self.0.limits.timeout = ::std::option::Option::Some(timeout);
                self
            }

            /// The time to open a connection for this call, in place of the client's.
            #[inline]
            pub fn connect_timeout(mut self, timeout: ::std::time::Duration) -> Self {
                self.0.limits.connect_timeout = ::std::option::Option::Some(timeout);
                self
            }

            /// How often this call is tried in all, in place of the client's setting.
            #[inline]
            pub fn max_attempts(mut self, attempts: u32) -> Self {
                self.0.limits.max_attempts = ::std::option::Option::Some(attempts);
                self
            }

            /// Adds a header, such as a correlation id. One that carries a credential or describes
            /// the body is refused when the call is sent.
            #[inline]
            pub fn $header(mut self, name: impl ::std::convert::AsRef<str>, value: impl ::std::convert::AsRef<str>) -> Self {
                self.0.add_header(name.as_ref(), value.as_ref());
                self
            }

            /// Like [`send`](Self::send), for code with no runtime. Needs the `blocking` feature.
            #[cfg(feature = "blocking")]
            #[inline]
            pub fn send_blocking(self) -> $crate::Result<$output> {
                $crate::runtime::blocking::wait(self.send())?
            }
        }

        $crate::runtime::call::awaitable!($name -> $crate::Result<$output>);
    };
}

/// Lets a builder be awaited in place of its `send()`.
macro_rules! awaitable {
    ($name:ident -> $output:ty) => {
        impl ::std::future::IntoFuture for $name {
            type Output = $output;
            type IntoFuture = ::std::pin::Pin<
                ::std::boxed::Box<
                    dyn ::std::future::Future<Output = $output> + ::std::marker::Send,
                >,
            >;

            #[inline]
            fn into_future(self) -> Self::IntoFuture {
                ::std::boxed::Box::pin(self.send())
            }
        }
    };
}

pub(crate) use {awaitable, call_methods};
