"""Captures, as tshark reads them."""

import shutil
import struct
import subprocess
from pathlib import Path

import msgpack
import pytest

from slotweave.emulator.engine.reports import Captured
from slotweave.tools.traces.pcap import PcapWriter


def packets_in(path):
    data, packets = Path(path).read_bytes()[24:], []
    while data:
        end = 16 + struct.unpack_from("<I", data, 8)[0]
        packets, data = [*packets, data[16:end]], data[end:]
    return packets


def test_a_capture_holds_every_datagram_as_the_docs_lay_it_out(slotweave):
    result = slotweave("run", "grid:6x6", "--transport", "udp", "--pcap", "run.pcap", "--json").json
    datagrams = [packet[28:] for packet in packets_in("run.pcap")]
    assert len(datagrams) == result["transport"]["datagrams"]
    pieces = {struct.unpack_from("!HHQQQQ", data)[3]: data[40:-16] for data in datagrams if len(data) > 56}
    values = msgpack.Unpacker()
    values.feed(b"".join(piece for _, piece in sorted(pieces.items())))
    frames = [frame for verb, *rest in values if verb == "mail" for frame in rest[2]]
    assert (len(frames), sum(len(frame[2]) for frame in frames)) == (result["messages"], result["bytes"])


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_finds_the_addresses_and_good_checksums(tmp_path):
    with (tmp_path / "a.pcap").open("wb") as file:
        PcapWriter(file.write).record(
            [
                Captured(1.9999999, ("127.0.0.1", 40001), ("127.0.0.2", 40002), b"odd"),
                Captured(2.25, ("::1", 40002), ("::1", 40001), b"even"),
            ]
        )
    fields = "frame.time_epoch ip.dst ipv6.dst udp.dstport udp.payload ip.checksum.status udp.checksum.status"
    command = ["tshark", "-n", "-ra.pcap", "-oip.check_checksum:TRUE", "-oudp.check_checksum:TRUE", "-Tfields"]
    command += [f"-e{field}" for field in fields.split()]
    rows = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [row.split() for row in rows] == [
        ["2.000000000", "127.0.0.2", "40002", b"odd".hex(), "1", "1"],
        ["2.250000000", "::1", "40001", b"even".hex(), "1"],
    ]
