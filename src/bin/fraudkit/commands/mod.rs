pub mod case;
pub mod deepxl;
pub mod doctor;
pub mod sandbox;
pub mod veriff;
pub mod waldo;
