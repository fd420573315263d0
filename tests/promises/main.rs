//! What every partition promises, on chosen and on random inputs.

mod balance;
mod case;
mod compact;
mod goals;
mod initial;
mod meshes;
mod quality;
mod random;
mod shapes;
mod threads;
mod weights;
