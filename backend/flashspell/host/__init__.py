"""The serving computer itself: keeping it awake, and sounding an alarm on it."""
