"""Direct integration, which uses no identity."""
