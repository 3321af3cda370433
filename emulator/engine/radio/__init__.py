"""Nodes that share one radio channel, and the medium between them."""
