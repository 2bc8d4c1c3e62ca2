"""Live sliders over a model."""
