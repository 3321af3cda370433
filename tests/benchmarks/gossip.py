"""One contender's gossip rate: `python gossip.py NAME ROUNDS` prints its deliveries a second.

On a 100x100 grid each node broadcasts the largest id that it has heard of, once a round. A node goes on to its next
round when it has had a message from each neighbor. Building the network is left out of the time, for everyone.
"""

import asyncio
import resource
import socket
import sys
import time
from typing import NamedTuple

import msgpack

SIDE = 100
NEIGHBORS = [
    tuple(a * SIDE + b for a, b in ((x - 1, y), (x, y - 1), (x, y + 1), (x + 1, y)) if 0 <= a < SIDE and 0 <= b < SIDE)
    for x in range(SIDE)
    for y in range(SIDE)
]
LINK_ENDS = sum(map(len, NEIGHBORS))


class Rumor(NamedTuple):
    round: int
    best: int


class Tally:
    """The state of one node, for the contenders that have no agent class."""

    def __init__(self, node, rounds):
        self.best, self.heard, self.degree, self.total = node, 0, len(NEIGHBORS[node]), rounds * len(NEIGHBORS[node])

    def hear(self, best):
        """Returns whether it is time to broadcast again."""
        self.heard += 1
        if best > self.best:
            self.best = best
        return self.heard % self.degree == 0 and self.heard < self.total

    def packed(self):
        return msgpack.packb((self.heard // self.degree, self.best))


def tallies(rounds):
    return [Tally(node, rounds) for node in range(len(NEIGHBORS))]


def gossiper(rounds):
    from slotweave.agents import Agent

    class Gossiper(Agent):
        messages = (Rumor,)

        def start(self):
            self.best, self.round = self.id, 0

        def receive(self, sender, message):
            if message.best > self.best:
                self.best = message.best

        def flush(self):
            if self.round < rounds:
                self.broadcast(Rumor(self.round, self.best))
                self.round += 1

    return Gossiper


def slotweave(rounds, **options):
    """It uses only what every release has, since it also measures earlier commits."""
    import uvloop

    from slotweave.emulator.emulation import WatchedEmulation

    async def main():
        async with WatchedEmulation(f"grid:{SIDE}x{SIDE}", gossiper(rounds + 1), **options) as emulation:
            start = time.perf_counter()
            for _ in range(rounds + 1):
                await emulation.step()
            return emulation.monitor.deliveries, time.perf_counter() - start

    return uvloop.run(main())


def slotweave_udp(rounds):
    return slotweave(rounds, transport="udp")


def plain_loop(rounds):
    """The same agents and the same msgpack, called in a loop with no tasks, no monitor and no collector."""
    import gc

    class Port:
        def __init__(self, node):
            self.node = node

        def broadcast(self, message):
            sent.append((self.node, pack(message)))

    kind, pack, sent, deliveries = gossiper(rounds), msgpack.Packer().pack, [], 0
    agents = [kind() for _ in NEIGHBORS]
    for node, agent in enumerate(agents):
        agent.id, agent._port = node, Port(node)
    gc.disable()
    start = time.perf_counter()
    for agent in agents:
        agent.start()
        agent.flush()
    while sent:
        due, sent = sent, []
        for sender, data in due:
            message = Rumor._make(msgpack.unpackb(data))
            deliveries += len(NEIGHBORS[sender])
            for receiver in NEIGHBORS[sender]:
                agents[receiver].receive(sender, message)
        for agent in agents:
            agent.flush()
    return deliveries, time.perf_counter() - start


def queues(rounds):
    async def live(node, tally):
        due = True
        while tally.heard < tally.total:
            if due:
                data = tally.packed()
                for neighbor in NEIGHBORS[node]:
                    inboxes[neighbor].put_nowait(data)
            due = tally.hear(msgpack.unpackb(await inboxes[node].get())[1])

    async def main():
        tasks = [asyncio.create_task(live(node, tally)) for node, tally in enumerate(nodes)]
        start = time.perf_counter()
        await asyncio.gather(*tasks)
        return time.perf_counter() - start

    nodes, inboxes = tallies(rounds), [asyncio.Queue() for _ in NEIGHBORS]
    elapsed = asyncio.run(main())
    return sum(tally.heard for tally in nodes), elapsed


def sockets(rounds):
    class Radio(asyncio.DatagramProtocol):
        def __init__(self, node):
            self.node, self.tally = node, nodes[node]

        def broadcast(self):
            data = self.tally.packed()
            for neighbor in NEIGHBORS[self.node]:
                transports[self.node].sendto(data, addresses[neighbor])

        def datagram_received(self, data, _):
            if self.tally.hear(msgpack.unpackb(data)[1]):
                self.broadcast()

    async def main():
        loop, radios = asyncio.get_running_loop(), [Radio(node) for node in range(len(nodes))]
        for radio in radios:
            (udp := socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", 0))
            transports.append((await loop.create_datagram_endpoint(lambda radio=radio: radio, sock=udp))[0])
            addresses.append(udp.getsockname())
        start = time.perf_counter()
        for radio in radios:
            radio.broadcast()
        await all_heard(nodes)
        return time.perf_counter() - start

    resource.setrlimit(resource.RLIMIT_NOFILE, (len(NEIGHBORS) + 100, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    nodes, transports, addresses = tallies(rounds), [], []
    elapsed = asyncio.run(main())
    return sum(tally.heard for tally in nodes), elapsed


async def all_heard(nodes):
    async with asyncio.timeout(300):
        while not all(tally.heard == tally.total for tally in nodes):
            await asyncio.sleep(0.002)


def simpy_stores(rounds):
    import simpy

    def live(node, tally):
        due = True
        while tally.heard < tally.total:
            if due:
                data = tally.packed()
                yield world.timeout(1)
                for neighbor in NEIGHBORS[node]:
                    stores[neighbor].put(data)
            due = tally.hear(msgpack.unpackb((yield stores[node].get()))[1])

    world, nodes = simpy.Environment(), tallies(rounds)
    stores = [simpy.Store(world) for _ in nodes]
    for node, tally in enumerate(nodes):
        world.process(live(node, tally))
    start = time.perf_counter()
    world.run()
    return sum(tally.heard for tally in nodes), time.perf_counter() - start


def simpy_callbacks(rounds):
    import simpy

    def broadcast(node):
        data = nodes[node].packed()
        for neighbor in NEIGHBORS[node]:
            world.timeout(1, (neighbor, data)).callbacks.append(arrive)

    def arrive(event):
        node, data = event.value
        if nodes[node].hear(msgpack.unpackb(data)[1]):
            broadcast(node)

    world, nodes = simpy.Environment(), tallies(rounds)
    start = time.perf_counter()
    for node in range(len(nodes)):
        broadcast(node)
    world.run()
    return sum(tally.heard for tally in nodes), time.perf_counter() - start


def mango(rounds):
    """All agents share one container, within which mango passes objects and encodes nothing."""
    import mango

    class Gossiper(mango.Agent):
        def broadcast(self):
            for neighbor in NEIGHBORS[self.node]:
                self.schedule_instant_message(nodes[self.node].best, agents[neighbor].addr)

        def handle_message(self, content, meta):
            if nodes[self.node].hear(content):
                self.broadcast()

    async def main():
        container = mango.create_tcp_container(addr=("127.0.0.1", 0))
        for node in range(len(nodes)):
            agents.append(container.register(Gossiper()))
            agents[-1].node = node
        async with mango.activate(container):
            start = time.perf_counter()
            for agent in agents:
                agent.broadcast()
            await all_heard(nodes)
            return time.perf_counter() - start

    nodes, agents = tallies(rounds), []
    elapsed = asyncio.run(main())
    return sum(tally.heard for tally in nodes), elapsed


def pydistsim(rounds):
    """It passes objects and encodes nothing."""
    from pydistsim import Simulation
    from pydistsim.algorithm.node_algorithm import NodeAlgorithm, StatusValues
    from pydistsim.message import Message
    from pydistsim.network import BidirectionalNetwork

    class Gossip(NodeAlgorithm):
        class Status(StatusValues):
            IDLE = "IDLE"

        S_init = S_term = (Status.IDLE,)
        algorithm_restrictions = ()

        def initializer(self):
            for node, tally in zip(members, nodes, strict=True):
                node.status, node.memory["tally"] = self.Status.IDLE, tally
                node.push_to_inbox(Message(meta_header=NodeAlgorithm.INI, destination=node))

        @Status.IDLE
        def spontaneously(self, node, message):
            self.send(node, data=node.memory["tally"].best, destination=list(node.neighbors()), header="rumor")

        @Status.IDLE
        def receiving(self, node, message):
            if node.memory["tally"].hear(message.data):
                self.send(node, data=node.memory["tally"].best, destination=list(node.neighbors()), header="rumor")

    network, nodes = BidirectionalNetwork(), tallies(rounds)
    members = [network.add_node(pos=(1 + node // SIDE, 1 + node % SIDE)) for node in range(len(nodes))]
    network.add_edges_from((members[a], members[b]) for a, around in enumerate(NEIGHBORS) for b in around if a < b)
    simulation = Simulation(network, (Gossip,), check_restrictions=False)
    start = time.perf_counter()
    simulation.run()
    return sum(tally.heard for tally in nodes), time.perf_counter() - start


if __name__ == "__main__":
    deliveries, elapsed = globals()[sys.argv[1]](rounds := int(sys.argv[2]))
    if deliveries != rounds * LINK_ENDS:
        sys.exit(f"{sys.argv[1]} delivered {deliveries:,} messages, not {rounds * LINK_ENDS:,}")
    print(deliveries / elapsed)
