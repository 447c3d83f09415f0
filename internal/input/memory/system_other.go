//go:build !linux && !darwin && !windows

package memory

func systemRoom(heap) int64 { return unknown }
