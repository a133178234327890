"""Gets jobs done and saved, here or on a cluster. It knows nothing of what they compute."""
