"""Visit every order in which FIFO links can deliver. It only proposes runs: the emulator judges them."""
