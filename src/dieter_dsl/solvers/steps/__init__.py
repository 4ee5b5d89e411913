"""The steps that a solve chains round its method."""
