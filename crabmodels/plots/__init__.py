"""One style, and the few kinds of figure."""
