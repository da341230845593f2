//! The tests of the public interface and the program. They are one crate, because each further one would compile
//! its generic code and link the library again.

mod air_systems;
mod bad_input;
mod blocks;
mod cfd_instructions;
mod cli;
mod combinations;
mod common;
mod contam;
mod controls;
mod duct_loops;
mod failures;
mod heat;
mod layers;
mod limits;
mod manual;
mod modelling;
mod occupants;
mod openings;
mod own_files;
mod random_networks;
mod released;
mod room_files;
mod room_input;
mod rooms;
mod scratch;
mod shaft_results;
mod shaft_species;
mod shafts;
mod solver;
mod species;
mod stepper;
mod sweep;
mod time;
mod weather;
mod wind;
