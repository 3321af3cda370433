"""The files of graph libraries, editors and benchmark sets."""
