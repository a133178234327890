"""The signal-flow graph: its nodes, and what can be read from it without building hardware."""
