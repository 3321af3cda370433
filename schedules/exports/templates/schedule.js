/* Written by slotweave. TSCH-Sim runs this as the body of a function of `state`.
 * It gives each node the cells and the parent that config.json lists, and prints what arrived. */

const { config, constants, network } = state;
const lastSlot = Math.floor(config.SIMULATION_DURATION_SEC * 100) - 1;

function install() {
    for (const node of network.nodes.values()) {
        node.slotframes = [];
        node.add_slotframe(0, "slotweave", config.SLOTWEAVE_LENGTH);
        node.timeslots_to_skip = 0;
    }
    for (const [slot, offset, sender, receiver] of config.SLOTWEAVE_CELLS) {
        addCell(sender, constants.CELL_OPTION_TX, receiver, slot, offset);
        addCell(receiver, constants.CELL_OPTION_RX, sender, slot, offset);
    }
    for (const [child, parent] of config.SLOTWEAVE_PARENTS) {
        const node = network.get_node(child);
        node.routes.clear();
        node.routes.add_default_route(parent);
    }
    console.log(`slotweave: installed ${config.SLOTWEAVE_CELLS.length} cells, ${config.SLOTWEAVE_VERDICT}`);
}

function addCell(id, options, peer, slot, offset) {
    const node = network.get_node(id);
    /* The options go before the type, although add_cell names its parameters the other way around. */
    if (!node.add_cell(node.slotframes[0], options, constants.CELL_TYPE_NORMAL, peer, slot, offset, true)) {
        throw new Error(`slotweave: node ${id} cannot take a cell in slot ${slot}`);
    }
}

function report() {
    let sent = 0, delivered = 0, seconds = 0, collisions = 0;
    for (const node of network.nodes.values()) {
        sent += node.stats_app_num_tx;
        delivered += node.stats_app_num_endpoint_rx;
        seconds += node.stats_app_latencies.reduce((sum, latency) => sum + latency, 0);
        collisions += node.stats_mac_rx_collision;
    }
    const latency = delivered ? `, mean latency ${(seconds / delivered).toFixed(3)} s` : "";
    const time = Math.round(state.timeline.seconds);
    console.log(`slotweave: at ${time} s, delivered ${delivered} of ${sent}${latency}, ${collisions} collisions`);
}

/* Callbacks by slot number. Nodes get their default cells after this script is read, so ours go in at slot 1. */
const callbacks = {};
for (let part = 1; part <= 5; part++) {
    callbacks[Math.floor(lastSlot * part / 5)] = report;
}
callbacks[1] = install;
return callbacks;
