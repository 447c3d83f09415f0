package memory

import (
	"syscall"
	"unsafe"
)

// memoryStatus is the structure MEMORYSTATUSEX.
type memoryStatus struct {
	length, load                     uint32
	totalPhysical, availablePhysical uint64
	totalCommit, availableCommit     uint64
	totalVirtual, availableVirtual   uint64
	availableExtended                uint64
}

// systemRoom returns what the process can still commit, in memory and the page file, and still address.
func systemRoom(h heap) int64 {
	query := syscall.NewLazyDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if query.Find() != nil {
		return unknown
	}
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	succeeded, _, _ := query.Call(uintptr(unsafe.Pointer(&status)))
	if succeeded == 0 {
		return unknown
	}
	return min(int64(status.availableCommit), int64(status.availableVirtual)+h.released) + h.free
}
