"""Fuzzing harnesses. Each module has `seeds()`, `WORDS`, and `check(inputs)`, which raises."""
