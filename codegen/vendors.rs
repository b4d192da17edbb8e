//! All that the generator knows about the hand-written side.

pub struct Vendor {
    /// The module, the feature and the stem of the spec files.
    pub module: &'static str,
    pub title: &'static str,
    pub client: &'static str,
    /// The credentials that the wrapper can supply.
    pub holds: &'static [Holds],
    /// Hand-written methods of the client, whose names no operation can take.
    pub methods: &'static [&'static str],
    /// The generated items that hand-written code uses.
    pub needs: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    ApiKey,
    SigningSecret,
    BearerToken,
}

pub const VENDORS: [Vendor; 3] = [
    Vendor {
        module: "deepxl",
        title: "DeepXL",
        client: "DeepXl",
        holds: &[Holds::ApiKey],
        methods: &[],
        needs: include_str!("needs/deepxl.txt"),
    },
    Vendor {
        module: "waldo",
        title: "Waldo",
        client: "Waldo",
        holds: &[Holds::BearerToken],
        methods: &["builder_with_token", "builder_with_token_provider", "wait_for_evaluation"],
        needs: include_str!("needs/waldo.txt"),
    },
    Vendor {
        module: "veriff",
        title: "Veriff",
        client: "Veriff",
        holds: &[Holds::ApiKey, Holds::SigningSecret],
        methods: &[],
        needs: include_str!("needs/veriff.txt"),
    },
];
