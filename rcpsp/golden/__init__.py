"""The golden tables: the benchmark sets, their published bounds, our own evidence, and the paper's tables."""
