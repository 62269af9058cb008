package msgs

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/quick"
	"time"
)

// random fills a message of the same type as m, within its bounds.
func random(t testing.TB, m Message, r *rand.Rand) (Message, []byte) {
	for range 100 {
		v, _ := quick.Value(reflect.TypeOf(m).Elem(), r)
		filled := v.Addr().Interface().(Message)
		if data, err := Marshal(filled); err == nil {
			return filled, data
		}
	}
	t.Fatalf("no random %s fits its bounds", m.TypeName())
	return nil, nil
}

func TestWireFormat(t *testing.T) {
	want := Header{Stamp: Time{Sec: -2, Nanosec: 3}, FrameID: "map"}
	const little, big = "00010000feffffff03000000040000006d617000", "00000000fffffffe00000003000000046d617000"
	if data, _ := Marshal(&want); hex.EncodeToString(data) != little {
		t.Errorf("Marshal = %x, want %s", data, little)
	}
	for _, text := range []string{little, big, little + "0000"} {
		data, _ := hex.DecodeString(text)
		var got Header
		if err := Unmarshal(data, &got); err != nil || got != want {
			t.Errorf("Unmarshal(%s) = %+v, %v", text, got, err)
		}
	}
}

func TestEveryTypeSurvivesTheWireAndRefusesTruncation(t *testing.T) {
	r := rand.New(rand.NewSource(1))
	for _, m := range All() {
		_, data := random(t, m, r)
		if err := Unmarshal(data, m); err != nil {
			t.Fatal(err)
		}
		if again, _ := Marshal(m); !bytes.Equal(again, data) {
			t.Errorf("%s changed on the way", m.TypeName())
		}
		for range 20 {
			if n := r.Intn(len(data)); Unmarshal(data[:n], m) == nil {
				t.Errorf("%s: %d of %d bytes were accepted", m.TypeName(), n, len(data))
			}
		}
	}
}

func TestMalformedInputIsNamedAndCheap(t *testing.T) {
	for _, c := range []struct {
		data string
		into Message
		want string
	}{
		{"00010000ffffffff", new(MarkerArray), "markers claims length 4294967295"},
		{"00010000ffffff7f00", new(String), "data claims length"},
		{"00010000020000006162", new(String), "does not end in a zero byte"},
		{"0007000001", new(Bool), "not plain CDR"},
		{"", new(Bool), "ends too early"},
	} {
		data, _ := hex.DecodeString(c.data)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Unmarshal(data, c.into)
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want %q", c.data, err, c.want)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%s: allocated %d bytes", c.data, used)
		}
	}
}

func TestConversions(t *testing.T) {
	for _, d := range []time.Duration{0, 1500 * time.Millisecond, -time.Nanosecond, 1.8e9 * time.Second} {
		if stamp := TimeAt(d); stamp.SinceZero() != d || stamp.Nanosec >= 1e9 {
			t.Errorf("TimeAt(%v) = %+v", d, stamp)
		}
	}
	for yaw := -3.0; yaw < 3.1; yaw += 0.5 {
		if got := QuaternionFromYaw(yaw).Yaw(); math.Abs(got-yaw) > 1e-12 {
			t.Errorf("yaw %v came back as %v", yaw, got)
		}
	}
}

// FuzzUnmarshal checks that no input panics, and that whatever is accepted
// encodes to bytes that decode to the same.
func FuzzUnmarshal(f *testing.F) {
	for i, m := range All() {
		data, _ := Marshal(m)
		f.Add(uint8(i), data)
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		all := All()
		m := all[int(kind)%len(all)]
		if Unmarshal(data, m) != nil {
			return
		}
		first, err := Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		if err := Unmarshal(first, m); err != nil {
			t.Fatal(err)
		}
		if second, _ := Marshal(m); !bytes.Equal(first, second) {
			t.Fatalf("%s: %x became %x", m.TypeName(), first, second)
		}
	})
}
