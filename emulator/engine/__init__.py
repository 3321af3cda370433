"""One shard's nodes, and the medium between them."""
