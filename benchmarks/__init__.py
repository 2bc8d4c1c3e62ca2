"""Speed and memory, measured against other tools: ``python -m benchmarks``."""
