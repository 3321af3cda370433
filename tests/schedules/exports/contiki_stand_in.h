/* Just enough of a TSCH stack to run the exported source: it prints what it is asked, and has room for ROOM cells. */
#pragma once
#include <stdint.h>
#include <stdio.h>
#include "project-conf.h"

typedef struct { uint8_t u8[2]; } linkaddr_t;
struct tsch_slotframe { int links; };
enum { LINK_OPTION_TX = 1, LINK_OPTION_RX = 2, LINK_OPTION_SHARED = 4, LINK_OPTION_TIME_KEEPING = 8 };
enum { LINK_TYPE_NORMAL, LINK_TYPE_ADVERTISING };

#define TSCH_SCHEDULE_MAX_LINKS TSCH_SCHEDULE_CONF_MAX_LINKS
#define TSCH_DEFAULT_HOPPING_SEQUENCE char[CHANNELS]
#define LOG_ERR printf
#define LOG_WARN printf
#define linkaddr_cmp(a, b) ((a)->u8[0] == (b)->u8[0])
#define tsch_schedule_remove_all_slotframes() 1
#define tsch_schedule_add_slotframe(handle, length) (printf("length %d\n", length), &frame)
#define tsch_schedule_add_link(frame, options, type, peer, slot, offset, replace) \
  (printf("slot %d, offset %d, options %d, peer %d\n", slot, offset, options, (peer)->u8[0]), \
   ++(frame)->links > ROOM ? NULL : (frame))
#define tsch_queue_get_nbr(peer) (frame.links ? &frame : NULL)
#define tsch_set_coordinator(yes) printf("coordinator %d\n", yes)

static const linkaddr_t linkaddr_null, linkaddr_node_addr = {{SELF}}, tsch_broadcast_address = {{255}};
static struct tsch_slotframe frame;
static int turn_on(void) { return puts("on"); }
static const struct { int (*on)(void); } NETSTACK_MAC = {turn_on};
