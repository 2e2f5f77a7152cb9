"""What a station does: spelling and the timing check, from a plan to a stored run."""
