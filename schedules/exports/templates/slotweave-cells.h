/* Written by slotweave: fixed TSCH cells and parents. One firmware serves every node.
 *
 * 1. Include slotweave.mk in your Makefile, and slotweave-conf.h in your project-conf.h.
 * 2. Call slotweave_start() once, from a process.
 * 3. With NullNet, send each packet to slotweave_parent(), and pass on what you receive in the same way.
 *    With IPv6, the parent is the default route.
 *
 * nodes.csv gives the id of each label. */
#ifndef SLOTWEAVE_CELLS_H
#define SLOTWEAVE_CELLS_H

#include "contiki.h"
#include "net/linkaddr.h"

/* Fills in the link-layer address of the node with this id. deployment_lladdr_from_id() is such a function. */
typedef void (*slotweave_address_of)(linkaddr_t *address, uint16_t id);

/* Installs this node's cells and parent, and starts TSCH. On failure it logs why, leaves TSCH off and returns 0. */
int slotweave_start(slotweave_address_of address_of);

/* This node's id: the one whose address is its own. 0 until slotweave_start() has succeeded. */
uint16_t slotweave_id(void);

/* Where this node's packets go next, or NULL at a sink. */
const linkaddr_t *slotweave_parent(void);

#if CONTIKI_TARGET_COOJA
/* The addresses of Cooja motes, which differ with and without IPv6. */
void slotweave_cooja_address(linkaddr_t *address, uint16_t id);
#endif

#endif
