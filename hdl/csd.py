"""Canonical signed digits: an integer as the fewest signed powers of two."""

from po2synth.base.digits import csd_terms, odd_part, term_count

__all__ = ["csd_terms", "odd_part", "term_count"]
