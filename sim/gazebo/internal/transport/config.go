package transport

import (
	"cmp"
	"fmt"
	"net/netip"
	"os"
	"os/user"
	"strconv"
	"strings"
)

// Config says where a node looks for its peers.
type Config struct {
	// Partition keeps apart the simulations that share a network.
	Partition string
	// IP is the address of the one interface that the node uses.
	IP netip.Addr
	// Topics and Services are the multicast addresses of the two discoveries.
	Topics, Services netip.AddrPort
}

// Gazebo's own defaults, but for the address: it would use every interface.
const (
	defaultIP          = "127.0.0.1"
	defaultGroup       = "239.255.0.7"
	defaultTopicPort   = "10317"
	defaultServicePort = "10318"
)

// FromEnv reads the variables that Gazebo reads, each under its GZ_ or else
// its IGN_ name. Without a partition there, it takes the one given or, if that
// is empty, Gazebo's default of host:user.
func FromEnv(partition string) (Config, error) {
	c := Config{Partition: cmp.Or(getenv("PARTITION"), partition, defaultPartition())}
	if strings.ContainsAny(c.Partition, "@~ ") {
		return c, fmt.Errorf("GZ_PARTITION %q cannot contain a space, @ or ~", c.Partition)
	}
	var err error
	ip := cmp.Or(getenv("IP"), defaultIP)
	if c.IP, err = netip.ParseAddr(ip); err != nil || !c.IP.Is4() {
		return c, fmt.Errorf("GZ_IP %q is not an IPv4 address", ip)
	}
	group := cmp.Or(getenv("DISCOVERY_MULTICAST_IP"), defaultGroup)
	if c.Topics, err = netip.ParseAddrPort(group + ":" + cmp.Or(getenv("DISCOVERY_MSG_PORT"), defaultTopicPort)); err != nil {
		return c, fmt.Errorf("GZ_DISCOVERY_MULTICAST_IP or GZ_DISCOVERY_MSG_PORT: %w", err)
	}
	if c.Services, err = netip.ParseAddrPort(group + ":" + cmp.Or(getenv("DISCOVERY_SRV_PORT"), defaultServicePort)); err != nil {
		return c, fmt.Errorf("GZ_DISCOVERY_SRV_PORT: %w", err)
	}
	return c, nil
}

// Env returns the variables that make a Gazebo process of any release a peer
// of the nodes with this configuration.
func (c Config) Env() []string {
	var env []string
	for _, prefix := range []string{"GZ_", "IGN_"} {
		env = append(env,
			prefix+"PARTITION="+c.Partition,
			prefix+"IP="+c.IP.String(),
			prefix+"DISCOVERY_MULTICAST_IP="+c.Topics.Addr().String(),
			prefix+"DISCOVERY_MSG_PORT="+strconv.Itoa(int(c.Topics.Port())),
			prefix+"DISCOVERY_SRV_PORT="+strconv.Itoa(int(c.Services.Port())),
			prefix+"TRANSPORT_TOPIC_STATISTICS=0", // statistics change the wire format
		)
	}
	return append(env, "GZ_TRANSPORT_IMPLEMENTATION=zeromq") // gz-transport 15 can also speak Zenoh
}

// qualify returns a topic or service name as it goes on the wire.
func (c Config) qualify(name string) string {
	return "@/" + strings.Trim(c.Partition, "/") + "@" + name
}

func getenv(name string) string { return cmp.Or(os.Getenv("GZ_"+name), os.Getenv("IGN_"+name)) }

func defaultPartition() string {
	host, _ := os.Hostname() // Gazebo too goes on with an empty name
	if u, err := user.Current(); err == nil {
		return host + ":" + u.Username
	}
	return host + ":"
}
