"""What a station reads: finding an amplifier, its channels and its samples."""
