"""Integer taps to hardware."""
