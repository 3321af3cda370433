/* Written by slotweave: fixed TSCH cells and parents. slotweave-cells.h says how to use them. */
#include "slotweave-cells.h"

#include "net/mac/tsch/tsch.h"
#include "net/netstack.h"
#if NETSTACK_CONF_WITH_IPV6
#include "net/ipv6/uip-ds6.h"
#endif

#include "sys/log.h"
#define LOG_MODULE "slotweave"
#define LOG_LEVEL LOG_LEVEL_WARN

#ifndef SLOTWEAVE_CONF_H
#error "Include slotweave-conf.h in project-conf.h"
#elif TSCH_SCHEDULE_MAX_LINKS < SLOTWEAVE_MOST_LINKS
#error "TSCH_SCHEDULE_CONF_MAX_LINKS must be at least SLOTWEAVE_MOST_LINKS"
#endif
#if ROUTING_CONF_RPL_LITE || ROUTING_CONF_RPL_CLASSIC
#error "RPL would choose parents that have no cells: include slotweave.mk in the Makefile"
#endif

#define COUNT(table) (sizeof(table) / sizeof((table)[0]))

/* A sink has the parent 0. */
static const struct node {
  uint16_t id, parent;
  uint8_t is_coordinator;
} nodes[] = {
$nodes
};

static const struct cell {
  uint16_t slot, channel_offset, sender, receiver;
} cells[] = {
$cells
};

static const struct node *self;
static linkaddr_t parent;

static const struct node *
find_self(slotweave_address_of address_of)
{
  const struct node *node;
  for(node = nodes; node < nodes + COUNT(nodes); node++) {
    linkaddr_t address = linkaddr_null;
    address_of(&address, node->id);
    if(linkaddr_cmp(&address, &linkaddr_node_addr)) {
      return node;
    }
  }
  return NULL;
}

/* A cell is on channel (ASN + offset) mod length of the hopping sequence. So offsets stay apart only within that
 * length, and a cell visits every channel only if the slotframe's length has no factor in common with it. */
static int
hops_well(void)
{
  unsigned channels = sizeof(TSCH_DEFAULT_HOPPING_SEQUENCE), factor;
  for(factor = 2; factor <= channels; factor++) {
    if(channels % factor == 0 && SLOTWEAVE_SLOTFRAME_LENGTH % factor == 0) {
      LOG_WARN("cells will miss some channels: both lengths are multiples of %u\n", factor);
      break;
    }
  }
  return channels >= SLOTWEAVE_CHANNEL_OFFSETS;
}

static int
add_cells(uint16_t id, slotweave_address_of address_of)
{
  const uint8_t shared = LINK_OPTION_TX | LINK_OPTION_RX | LINK_OPTION_SHARED | LINK_OPTION_TIME_KEEPING;
  const struct cell *cell;
  struct tsch_slotframe *slotframe;

  if(!tsch_schedule_remove_all_slotframes()) {
    return 0;
  }
  slotframe = tsch_schedule_add_slotframe(0, SLOTWEAVE_SLOTFRAME_LENGTH);
  /* Beacons, and keep-alives to a time source other than the parent, have only this cell. Nobody joins without it. */
  if(slotframe == NULL
     || tsch_schedule_add_link(slotframe, shared, LINK_TYPE_ADVERTISING, &tsch_broadcast_address, 0, 0, 0) == NULL) {
    return 0;
  }
  for(cell = cells; cell < cells + COUNT(cells); cell++) {
    if(cell->sender == id || cell->receiver == id) {
      uint8_t options = cell->sender == id ? LINK_OPTION_TX : LINK_OPTION_RX;
      linkaddr_t peer = linkaddr_null;
      address_of(&peer, cell->sender == id ? cell->receiver : cell->sender);
      if(tsch_schedule_add_link(slotframe, options, LINK_TYPE_NORMAL, &peer, cell->slot, cell->channel_offset, 0) == NULL
         || (options == LINK_OPTION_TX && tsch_queue_get_nbr(&peer) == NULL)) {
        return 0;
      }
    }
  }
  return 1;
}

static int
add_parent(uint16_t id, slotweave_address_of address_of)
{
  address_of(&parent, id);
#if NETSTACK_CONF_WITH_IPV6
  uip_ipaddr_t router;
  uip_create_linklocal_prefix(&router);
  uip_ds6_set_addr_iid(&router, (const uip_lladdr_t *)&parent);
  return uip_ds6_defrt_add(&router, 0) != NULL;
#else
  return 1;
#endif
}

int
slotweave_start(slotweave_address_of address_of)
{
  const struct node *node = find_self(address_of);

  if(!SLOTWEAVE_VALID) {
    LOG_WARN("this schedule is INVALID\n");
  }
  if(node == NULL) {
    LOG_ERR("no id of the schedule has this node's address\n");
  } else if(!hops_well()) {
    LOG_ERR("the hopping sequence needs at least %u channels\n", SLOTWEAVE_CHANNEL_OFFSETS);
  } else if(!add_cells(node->id, address_of)) {
    LOG_ERR("no room for the cells: see TSCH_SCHEDULE_CONF_MAX_LINKS and NBR_TABLE_CONF_MAX_NEIGHBORS\n");
  } else if(node->parent != 0 && !add_parent(node->parent, address_of)) {
    LOG_ERR("no room for the default route\n");
  } else {
    self = node;
    tsch_set_coordinator(node->is_coordinator);
    NETSTACK_MAC.on();
    return 1;
  }
  return 0;
}

uint16_t
slotweave_id(void)
{
  return self == NULL ? 0 : self->id;
}

const linkaddr_t *
slotweave_parent(void)
{
  return self == NULL || self->parent == 0 ? NULL : &parent;
}

#if CONTIKI_TARGET_COOJA
void
slotweave_cooja_address(linkaddr_t *address, uint16_t id)
{
#if NETSTACK_CONF_WITH_IPV6
  unsigned i;
  for(i = 0; i < LINKADDR_SIZE; i += 2) {
    address->u8[i] = id >> 8;
    address->u8[i + 1] = id & 0xff;
  }
#else
  linkaddr_copy(address, &linkaddr_null);
  address->u8[0] = id & 0xff;
  address->u8[1] = id >> 8;
#endif
}
#endif
