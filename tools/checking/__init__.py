"""Hunt for a network and a timing on which a protocol fails."""
