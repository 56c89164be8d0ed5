"""From the bytes of a script to its syntax tree."""
