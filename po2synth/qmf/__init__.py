"""Two-band QMF prototypes: metrics, references and design."""
