"""What a station learns: models from calibrations, checks and spelling."""
