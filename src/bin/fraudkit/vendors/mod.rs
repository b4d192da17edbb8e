//! What the command knows of a vendor beyond its spec: short names, defaults, waits, and tables that
//! say how to read a score.
//!
//! Each vendor's file has one table, in the form that `profile` gives. An operation with no entry
//! works all the same.

mod deepxl;
pub mod finding;
pub mod heatmaps;
pub mod profile;
mod veriff;
mod veriff_sessions;
pub mod waiting;
mod waldo;

use fraudkit::dynamic::{ApiCommands, Command, Mode};

use self::profile::{Extras, Profile, TableStyle};
use crate::{
    output::Output,
    print::{Plain, View},
};

static PROFILES: [&Profile; 4] =
    [&deepxl::PROFILE, &waldo::PROFILE, &veriff::PROFILE, &veriff_sessions::PROFILE];

pub fn profile(api: &ApiCommands) -> &'static Profile {
    static NONE: Profile = Profile::of("");
    PROFILES.into_iter().find(|profile| profile.api == api.name).unwrap_or(&NONE)
}

pub fn extras(api: &ApiCommands, command: &Command) -> &'static Extras {
    static NONE: Extras = Extras::of("");
    profile(api)
        .operations
        .iter()
        .find(|extras| extras.operation == command.name())
        .unwrap_or(&NONE)
}

pub fn view<'o>(api: &ApiCommands, command: &Command, output: &'o Output) -> Box<dyn View + 'o> {
    let is_list = !matches!(command.mode, Mode::One(_));
    let mut plain = Plain::new(output, command.record, is_list);
    match extras(api, command).table {
        TableStyle::Own(view) => return view(output, is_list),
        TableStyle::WithLegend(legend) => plain.legend = Some(legend),
        TableStyle::Plain => {}
    }
    Box::new(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_names_an_operation() {
        for profile in PROFILES {
            let api = fraudkit::dynamic::apis().iter().find(|api| api.name == profile.api).unwrap();
            for Extras { operation, .. } in profile.operations {
                assert!(
                    api.commands.iter().any(|command| command.name() == *operation),
                    "{operation}"
                );
            }
        }
    }
}
