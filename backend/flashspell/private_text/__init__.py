"""A user's own words: where they are kept, who may see them, and how they are deleted."""
