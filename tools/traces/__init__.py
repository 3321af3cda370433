"""Read and tell a recorded run, and capture datagrams."""
