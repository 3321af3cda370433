"""The files of radio simulators, testbeds and maps."""
