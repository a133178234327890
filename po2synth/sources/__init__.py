"""What a command's SOURCE stands for: a design file, a catalog name or a coefficient file."""

from po2synth.files.values.options import ReadOptions
from po2synth.sources.loading import load_source
from po2synth.sources.source import Source

__all__ = ["ReadOptions", "Source", "load_source"]
