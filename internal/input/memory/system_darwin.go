package memory

import (
	"encoding/binary"
	"syscall"
)

// systemRoom returns the machine's memory less the process's own. macOS compresses or swaps out the rest on demand.
func systemRoom(h heap) int64 {
	text, err := syscall.Sysctl("hw.memsize")
	if err != nil {
		return unknown
	}
	var size [8]byte // Sysctl takes the number for a string, and drops its last byte if that is zero.
	copy(size[:], text)
	return int64(binary.LittleEndian.Uint64(size[:])) - h.used
}
