"""The machine-level code under the GAs: flat arrays, the serial decoder, random numbers and vector instructions."""
