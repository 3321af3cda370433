/* Written by slotweave: the settings that the cells need. Include this at the end of your project-conf.h.
 * The schedule is $verdict. */
#ifndef SLOTWEAVE_CONF_H
#define SLOTWEAVE_CONF_H

#define SLOTWEAVE_VALID $valid
#define SLOTWEAVE_NODE_COUNT $nodes
/* The shared slot 0, then the schedule, then an idle slot if that is needed to make the length odd. */
#define SLOTWEAVE_SLOTFRAME_LENGTH $length
#define SLOTWEAVE_CHANNEL_OFFSETS $offsets
/* The cells of the busiest node, the shared one included. */
#define SLOTWEAVE_MOST_LINKS $links

/* Either of the first two would put another schedule in place of ours when a node joins. */
#define TSCH_SCHEDULE_CONF_WITH_6TISCH_MINIMAL 0
#define TSCH_CONF_INIT_SCHEDULE_FROM_EB 0
#define TSCH_CONF_AUTOSTART 0

/* With IPv6, the parent is the only router, and its address needs no discovery. */
#define UIP_CONF_ND6_SEND_RA 0
#define UIP_CONF_ND6_SEND_NS 0

/* You may define any of the following first. */
#ifndef TSCH_SCHEDULE_CONF_MAX_LINKS
#define TSCH_SCHEDULE_CONF_MAX_LINKS $links
#endif
#ifndef TSCH_CONF_DEFAULT_HOPPING_SEQUENCE
#define TSCH_CONF_DEFAULT_HOPPING_SEQUENCE TSCH_HOPPING_SEQUENCE_${channels}_${channels}
#ifndef TSCH_CONF_JOIN_HOPPING_SEQUENCE
/* Beacons keep to four of the channels, so that a scanning node finds them sooner. */
#define TSCH_CONF_JOIN_HOPPING_SEQUENCE TSCH_HOPPING_SEQUENCE_4_4
#endif
#endif
#ifndef TSCH_CONF_MAX_JOIN_PRIORITY
#define TSCH_CONF_MAX_JOIN_PRIORITY $join_priority
#endif
#ifndef TSCH_CONF_MAC_MAX_FRAME_RETRIES
#define TSCH_CONF_MAC_MAX_FRAME_RETRIES $retries
#endif
#ifndef NBR_TABLE_CONF_MAX_NEIGHBORS
#define NBR_TABLE_CONF_MAX_NEIGHBORS $neighbors
#endif
/* The queue toward the parent, and room for a beacon and a keep-alive. */
#ifndef QUEUEBUF_CONF_NUM
#define QUEUEBUF_CONF_NUM $buffers
#endif

#endif
