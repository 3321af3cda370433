# Written by slotweave: the build settings that the cells need. Include this at the top of your project's Makefile.
MAKE_MAC = MAKE_MAC_TSCH
MAKE_ROUTING = MAKE_ROUTING_NULLROUTING
PROJECT_SOURCEFILES += slotweave-cells.c
