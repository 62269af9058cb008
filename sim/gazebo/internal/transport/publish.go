package transport

// Message is one publication.
type Message struct {
	Topic  string
	Type   string // such as gz.msgs.Twist
	Data   []byte
	Sender string // of a received message: its process's address
}

// The frames of a publication.
const (
	frameTopic = iota
	frameSender
	frameData
	frameType
	publicationFrames
)

// A ZeroMQ subscriber sends a topic behind one of these bytes.
const unsubscribeMark, subscribeMark = "\x00", "\x01"

// audience is the set of qualified topics that one peer subscribes to.
type audience map[string]bool

// Advertise offers a topic, or changes the type of one that is on offer.
func (n *Node) Advertise(topic, messageType string) {
	offer := announcement{kind: advertise, name: n.config.qualify(topic), address: endpoint(n.publisher), messageType: messageType}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.offers[offer.name] = offer
	n.topics.send(offer)
}

// Subscribed reports whether what is published on a topic now reaches a peer.
func (n *Node) Subscribed(topic string) bool {
	name := n.config.qualify(topic)
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, wanted := range n.audiences {
		if wanted[name] {
			return true
		}
	}
	return false
}

// Publish sends messages to the peers that subscribe to them, each with the
// type that its topic was advertised with. They have left this process when it
// returns.
func (n *Node) Publish(messages ...Message) {
	batches := map[*conn][][][]byte{}
	n.mu.Lock()
	for _, m := range messages {
		offer, offered := n.offers[n.config.qualify(m.Topic)]
		for c, wanted := range n.audiences {
			if offered && wanted[offer.name] {
				batches[c] = append(batches[c], [][]byte{[]byte(offer.name), []byte(offer.address), m.Data, []byte(offer.messageType)})
			}
		}
	}
	n.mu.Unlock()
	for c, batch := range batches {
		c.send(batch...)
	}
}

// serveSubscriber keeps track of what a peer subscribes to, until it goes.
func (n *Node) serveSubscriber(c *conn) {
	wanted := audience{}
	n.mu.Lock()
	n.audiences[c] = wanted
	n.mu.Unlock()
	for {
		request, err := c.receive()
		if err != nil {
			break
		}
		if len(request) == 1 && len(request[0]) > 0 {
			n.mu.Lock()
			wanted[string(request[0][1:])] = string(request[0][:1]) != unsubscribeMark
			n.mu.Unlock()
		}
	}
	n.mu.Lock()
	delete(n.audiences, c)
	n.mu.Unlock()
}
