// Plays slots on ns-3's 802.15.4 model, which has no TSCH: with no backoff, a frame goes out when it is handed over.
//
// Input:  range, frames, slots in a frame, node count; x and y of each node; then slot, sender and receiver of each
//         transmission, with -1 for a broadcast.
// Output: the frames received, and the unicast frames that were acknowledged.
#include <iostream>
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/propagation-module.h>
#include <ns3/spectrum-module.h>

using namespace ns3;

static const int SLOT_MS = 10, PAYLOAD_BYTES = 100, BROADCAST = -1;
static long received = 0, acknowledged = 0;

static Mac16Address AddressOf(int node)
{
    uint16_t number = node == BROADCAST ? 0xffff : node + 1;
    uint8_t bytes[] = {uint8_t(number >> 8), uint8_t(number)};
    Mac16Address address;
    address.CopyFrom(bytes);
    return address;
}

static void OnReceived(McpsDataIndicationParams, Ptr<Packet>)
{
    received++;
}

static void OnSent(McpsDataConfirmParams outcome)
{
    acknowledged += outcome.m_msduHandle && outcome.m_status == IEEE_802_15_4_SUCCESS;
}

static void Send(Ptr<LrWpanMac> mac, int receiver)
{
    McpsDataRequestParams request;
    request.m_dstAddr = AddressOf(receiver);
    request.m_msduHandle = receiver != BROADCAST;
    request.m_txOptions = receiver == BROADCAST ? TX_OPTION_NONE : TX_OPTION_ACK;
    mac->McpsDataRequest(request, Create<Packet>(PAYLOAD_BYTES));
}

static Ptr<LrWpanMac> AddNode(int node, Vector position, Ptr<SpectrumChannel> channel)
{
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(position);
    auto device = CreateObject<LrWpanNetDevice>();
    device->SetAddress(AddressOf(node));
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    device->GetPhy()->SetMobility(place);
    device->GetCsmaCa()->SetMacMinBE(0);
    device->GetCsmaCa()->SetMacMaxCSMABackoffs(0);
    auto mac = device->GetMac();
    mac->SetMacMaxFrameRetries(0);
    mac->SetMcpsDataIndicationCallback(MakeCallback(&OnReceived));
    mac->SetMcpsDataConfirmCallback(MakeCallback(&OnSent));
    return mac;
}

int main()
{
    double range, x, y;
    int frames, length, count, slot, sender, receiver;
    std::cin >> range >> frames >> length >> count;

    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(range)));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    std::vector<Ptr<LrWpanMac>> macs;
    for (int node = 0; node < count && std::cin >> x >> y; node++) {
        macs.push_back(AddNode(node, Vector(x, y, 0), channel));
    }
    while (std::cin >> slot >> sender >> receiver) {
        for (int frame = 0; frame < frames; frame++) {
            Simulator::Schedule(MilliSeconds(SLOT_MS * (1 + frame * length + slot)), &Send, macs[sender], receiver);
        }
    }
    Simulator::Run();
    Simulator::Destroy();
    std::cout << received << " " << acknowledged << "\n";
}
