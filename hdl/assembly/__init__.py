"""From a specification to its checked graph: the choice of structures, then the passes."""
