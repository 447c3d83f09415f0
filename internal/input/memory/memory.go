// Package memory says how much more memory the process can have. Go ends a process that runs out of memory, so a
// caller that is about to build something large asks first, with [Available] or [Fits]. An [Account] adds up the
// needs of the stages of one call. A [List] holds input whose size is not known yet, and charges it to a [Store].
//
// On Linux the answer is the least that is left under the limits on address space and data, under the limit of each
// control group that holds the process, and in the machine's memory and swap. Windows and macOS report the machine's
// memory. A platform with 32-bit addresses is also held to what those can reach.
package memory

import (
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"runtime/metrics"
	"unsafe"
)

// unknown is the room where no limit is known.
const unknown = math.MaxInt64

// small is a need that is taken to fit without a look at the system.
const small = 32 << 20

// Available returns the bytes that the process can still allocate, or math.MaxInt64 if no limit is known. Garbage
// that has not been collected counts as in use. It reads several files, so it is not for an inner loop.
func Available() int64 {
	h := readHeap()
	return max(min(systemRoom(h), addressRoom(h)), 0)
}

// Contiguous is [Available] for one long list. It does not count on what the heap has freed, since that lies in pieces.
func Contiguous() int64 {
	h := readHeap()
	h = heap{used: h.used + h.free}
	return max(min(systemRoom(h), addressRoom(h)), 0)
}

// Fits reports whether need more bytes can be allocated, and if not, how many can. It collects the garbage before
// it says no.
func Fits(need int64) (available int64, ok bool) {
	if need < small || need <= Available() {
		return need, true
	}
	runtime.GC()
	available = Available()
	return available, need <= available
}

// Format writes a number of bytes for a message, such as "640 MB" or "12.5 GB".
func Format(bytes int64) string {
	if 0 < bytes && bytes < 999_500 {
		return fmt.Sprintf("%.0f kB", math.Ceil(float64(bytes)/1e3))
	}
	if bytes < 999_500_000 {
		return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
}

// OfString returns about the bytes that the characters of a string take once they are allocated.
func OfString(s string) int64 {
	const grain = 8
	return int64(len(s)+len(s)/8+grain-1) / grain * grain
}

// ToGrow returns about the bytes that [slices.Grow] allocates to make room for n more elements.
func ToGrow[T any](s []T, n int) int64 {
	if n <= cap(s)-len(s) {
		return 0
	}
	var element T
	length := int64(len(s)) + int64(n)
	if length <= 2*int64(cap(s)) {
		length += length / 4 // The runtime gets there in steps of a quarter.
	}
	return length * int64(unsafe.Sizeof(element))
}

// A heap is the memory that the Go runtime has mapped, in bytes.
type heap struct {
	used     int64
	free     int64 // ready to be used again, and still backed by the system
	released int64 // ready to be used again, and holding only addresses
}

func readHeap() heap {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	total := int64(samples[0].Value.Uint64())
	free := int64(samples[1].Value.Uint64())
	released := int64(samples[2].Value.Uint64())
	return heap{used: total - free - released, free: free, released: released}
}

// addressRoom returns what is left of the memory that a pointer can reach.
func addressRoom(h heap) int64 {
	if bits.UintSize == 32 || runtime.GOARCH == "wasm" {
		return 1<<32 - h.used
	}
	return unknown
}
