"""Draws the pictures in docs/images again, from fresh designs: python benchmarks/pictures.py"""

from publishing import DOCS

from po2synth import design_fir, design_qmf
from po2synth.report import save_plot


def main() -> None:
    bank = design_qmf("32e", bits=3)
    lowpass = design_fir(passband=(0, 0.3), stopband=(0.5, 1), ripple=(0.00316, 0.00316))
    for name, design, title in (
        ("32e.png", bank, "A multiplier-free QMF prototype, over the catalog's 32e"),
        ("fir.png", lowpass, "A multiplier-free low-pass filter, within its spec"),
    ):
        path = DOCS / "images" / name
        save_plot(design, path, title=title)
        print(f"{path}: {design.command}")


if __name__ == "__main__":
    main()
