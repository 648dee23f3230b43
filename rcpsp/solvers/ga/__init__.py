"""The genetic algorithms. Everything inside a generation is compiled."""
