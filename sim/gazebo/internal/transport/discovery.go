package transport

import (
	"encoding/binary"
	"fmt"
	"math"
	"net"
	"net/netip"

	"muster/sim/gazebo/internal/wire"
)

// wireVersion is the same from ignition-transport 11 to gz-transport 15.
const wireVersion = 10

// kind is the type of a discovery message.
type kind uint64

const (
	advertise   kind = 1 // I offer this
	seek        kind = 2 // who offers this?
	unadvertise kind = 3
	heartbeat   kind = 4
	bye         kind = 5
	register    kind = 6 // I listen to your topic: a publisher sends nothing until told so
	unregister  kind = 7
)

// Field numbers of the Discovery message and of those nested in it.
const (
	fieldVersion, fieldProcess, fieldKind, fieldSought, fieldOffer = 2, 3, 4, 6, 7

	offerName, offerAddress, offerProcess, offerNode, offerScope, offerTopic, offerService = 1, 2, 3, 4, 5, 6, 7

	topicPublisher, topicType                   = 1, 2
	serviceSocket, serviceRequest, serviceReply = 1, 2, 3

	scopeAll = 2
)

// announcement is one discovery message.
type announcement struct {
	kind    kind
	process string // the sender
	name    string // the qualified topic or service
	address string // tcp://host:port

	messageType string // of a topic
	publisher   string // in a registration, the process that it is meant for

	socket, requestType, replyType string // of a service
}

// encode returns the datagram: a length of two bytes, then the message.
func (a announcement) encode() []byte {
	m := wire.Message{0, 0}.AddUint(fieldVersion, wireVersion).AddText(fieldProcess, a.process).AddUint(fieldKind, uint64(a.kind))
	switch a.kind {
	case heartbeat, bye:
	case seek:
		m = m.Add(fieldSought, wire.Message{}.AddText(offerName, a.name))
	default:
		m = m.Add(fieldOffer, a.offer())
	}
	binary.LittleEndian.PutUint16(m, uint16(len(m)-2))
	return m
}

func (a announcement) offer() wire.Message {
	m := wire.Message{}.AddText(offerName, a.name).AddText(offerAddress, a.address).
		AddText(offerProcess, a.process).AddText(offerNode, a.process).AddUint(offerScope, scopeAll)
	if a.socket == "" {
		return m.Add(offerTopic, wire.Message{}.AddText(topicPublisher, a.publisher).AddText(topicType, a.messageType))
	}
	return m.Add(offerService, wire.Message{}.AddText(serviceSocket, a.socket).
		AddText(serviceRequest, a.requestType).AddText(serviceReply, a.replyType))
}

func decodeAnnouncement(datagram []byte) (a announcement, ok bool) {
	if len(datagram) < 2 || int(binary.LittleEndian.Uint16(datagram)) != len(datagram)-2 {
		return a, false
	}
	m := wire.Message(datagram[2:])
	if m.Uint(fieldVersion) != wireVersion {
		return a, false
	}
	offer := m.Get(fieldOffer)
	topic, service := offer.Get(offerTopic), offer.Get(offerService)
	a = announcement{
		kind: kind(m.Uint(fieldKind)), process: m.Text(fieldProcess),
		name: offer.Text(offerName), address: offer.Text(offerAddress),
		messageType: topic.Text(topicType), publisher: topic.Text(topicPublisher),
		socket: service.Text(serviceSocket), requestType: service.Text(serviceRequest), replyType: service.Text(serviceReply),
	}
	if a.kind == seek {
		a.name = m.Get(fieldSought).Text(offerName)
	}
	return a, true
}

// beacon sends and receives the announcements of one multicast group.
type beacon struct {
	process string
	group   netip.AddrPort
	in, out *net.UDPConn
}

// receiveBuffer holds the burst in which a server repeats all of its offers,
// several for each robot, once a second.
const receiveBuffer = 4 << 20

func openBeacon(process string, ip netip.Addr, group netip.AddrPort) (*beacon, error) {
	device, err := interfaceOf(ip)
	if err != nil {
		return nil, err
	}
	b := &beacon{process: process, group: group}
	if b.in, err = net.ListenMulticastUDP("udp4", device, net.UDPAddrFromAddrPort(group)); err != nil {
		return nil, err
	}
	_ = b.in.SetReadBuffer(receiveBuffer) // a smaller one only makes discovery slower
	// The listening socket does not loop its datagrams back to this machine.
	if b.out, err = net.ListenUDP("udp4", &net.UDPAddr{IP: ip.AsSlice()}); err != nil {
		b.in.Close()
		return nil, err
	}
	return b, nil
}

// send multicasts an announcement. It may be lost, so all that matter are repeated.
func (b *beacon) send(a announcement) {
	a.process = b.process
	_, _ = b.out.WriteToUDPAddrPort(a.encode(), b.group)
}

// listen hands on other processes' announcements until the beacon is closed.
func (b *beacon) listen(handle func(announcement)) {
	datagram := make([]byte, math.MaxUint16)
	for {
		n, err := b.in.Read(datagram)
		if err != nil {
			return
		}
		if a, ok := decodeAnnouncement(datagram[:n]); ok && a.process != b.process {
			handle(a)
		}
	}
}

func (b *beacon) close() {
	b.send(announcement{kind: bye})
	b.in.Close()
	b.out.Close()
}

// interfaceOf returns the network interface that has an address.
func interfaceOf(ip netip.Addr) (*net.Interface, error) {
	devices, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	for i, device := range devices {
		if ip.IsLoopback() && device.Flags&net.FlagLoopback != 0 {
			return &devices[i], nil
		}
		addresses, _ := device.Addrs() // one that cannot be read is not the one
		for _, address := range addresses {
			if network, ok := address.(*net.IPNet); ok && network.IP.Equal(ip.AsSlice()) {
				return &devices[i], nil
			}
		}
	}
	return nil, fmt.Errorf("no network interface of this machine has the address %s", ip)
}
