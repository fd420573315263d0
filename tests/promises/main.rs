//! What every partition promises, on chosen and on random inputs.

mod balance;
mod compact;
mod case;
mod goals;
mod initial;
mod meshes;
mod quality;
mod random;
mod shapes;
mod threads;
mod weights;
