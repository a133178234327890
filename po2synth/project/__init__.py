"""The project file, po2synth.toml, and bringing what it states up to date."""
