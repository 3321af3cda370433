"""SERENA, with its variants for fewer slots, for repair and for small messages."""
