package main

import "fmt"

// A catalog finds messages by name. All share one Go package, so a name is
// used once across the ROS 2 packages.
type catalog map[string]*message

// newCatalog indexes the messages and checks that each field's type exists.
func newCatalog(all []*message) (catalog, error) {
	c := catalog{}
	for _, m := range all {
		if other := c[m.name]; other != nil {
			return nil, fmt.Errorf("%s/%s has the same Go name as %s/%s", m.pkg, m.name, other.pkg, other.name)
		}
		c[m.name] = m
	}
	for _, m := range all {
		if err := c.check(m, 0); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c catalog) check(m *message, depth int) error {
	if depth > len(c) {
		return fmt.Errorf("%s.msg contains itself", m.name)
	}
	for _, f := range m.fields {
		if _, ok := primitives[f.base]; ok {
			continue
		}
		inner := c[f.base]
		if inner == nil || f.pkg != "" && f.pkg != inner.pkg {
			return fmt.Errorf("%s.msg: field %s has the unknown type %s; standard types are listed in standard.txt",
				m.name, f.name, f.base)
		}
		if m.pkg == ownPackage && f.pkg == "" && inner.pkg != ownPackage {
			return fmt.Errorf("%s.msg: field %s: write %s/%s", m.name, f.name, inner.pkg, inner.name)
		}
		if err := c.check(inner, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// minSize returns the fewest bytes that a value of the type takes on the wire.
func (c catalog) minSize(base string) int {
	if p, ok := primitives[base]; ok {
		return p.size
	}
	size := 0
	for _, f := range c[base].fields {
		if f.sequence {
			size += primitives["uint32"].size
		} else {
			size += max(f.array, 1) * c.minSize(f.base)
		}
	}
	return max(size, 1) // a message without fields is one byte
}
