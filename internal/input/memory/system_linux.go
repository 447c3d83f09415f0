package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func systemRoom(h heap) int64 { return kernel{os.DirFS("/")}.room(h) }

// A kernel is the files under /proc and /sys. A file that is missing or cannot be understood sets no limit.
type kernel struct{ files fs.FS }

// room returns the least that any limit leaves.
func (k kernel) room(h heap) int64 {
	const kB = 1024
	limits := k.read("proc/self/limits")
	status := k.read("proc/self/status")
	machine := k.read("proc/meminfo")
	room := int64(unknown)
	for limit, use := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if most := number(limits, limit, unknown); most != unknown {
			room = min(room, most-number(status, use, 0)*kB+h.free+h.released)
		}
	}
	swap := number(machine, "SwapFree:", 0) * kB
	if free := number(machine, "MemAvailable:", unknown); free != unknown {
		room = min(room, free*kB+swap+h.free)
	}
	if free := k.groupRoom(swap); free != unknown {
		room = min(room, free+h.free)
	}
	return room
}

// groupRoom returns the least that the process's control group and those above it leave, given the free swap. In a
// container the group's own folder may be mounted as the top one, which the walk upwards reaches too.
func (k kernel) groupRoom(swap int64) int64 {
	room := int64(unknown)
	for line := range strings.Lines(k.read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			if controllers == "" {
				room = min(room, k.unifiedRoom(path.Join("sys/fs/cgroup", group), swap))
			} else if slices.Contains(strings.Split(controllers, ","), "memory") {
				room = min(room, k.legacyRoom(path.Join("sys/fs/cgroup/memory", group), swap))
			}
			if group == "/" {
				break
			}
		}
	}
	return room
}

// unifiedRoom returns what a control group of version 2 leaves. The kernel gives up cached files, and the
// part of its own tables that it calls reclaimable, on demand.
func (k kernel) unifiedRoom(folder string, swap int64) int64 {
	room := k.left(folder, "memory.max", "memory.current")
	if room == unknown {
		return unknown
	}
	stat := k.read(path.Join(folder, "memory.stat"))
	cached := number(stat, "active_file ", 0) + number(stat, "inactive_file ", 0) + number(stat, "slab_reclaimable ", 0)
	return room + cached + min(swap, k.left(folder, "memory.swap.max", "memory.swap.current"))
}

// legacyRoom is unifiedRoom for version 1, whose second limit is on memory and swap together.
func (k kernel) legacyRoom(folder string, swap int64) int64 {
	room := k.left(folder, "memory.limit_in_bytes", "memory.usage_in_bytes")
	if room == unknown {
		return unknown
	}
	stat := k.read(path.Join(folder, "memory.stat"))
	cached := number(stat, "total_active_file ", 0) + number(stat, "total_inactive_file ", 0)
	return cached + min(room+swap, k.left(folder, "memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes"))
}

// left returns the number in one file of a folder less that in another.
func (k kernel) left(folder, limit, use string) int64 {
	most := number(k.read(path.Join(folder, limit)), "", unknown)
	if most == unknown {
		return unknown
	}
	return most - number(k.read(path.Join(folder, use)), "", 0)
}

func (k kernel) read(name string) string {
	text, err := fs.ReadFile(k.files, name)
	if err != nil {
		return ""
	}
	return string(text)
}

// number returns the number that follows a label at the start of a line, or else the fallback. The kernel writes the
// lack of a limit as a word or as a huge number, and both give the fallback.
func number(text, label string, fallback int64) int64 {
	const huge = 1 << 60
	for line := range strings.Lines(text) {
		rest, labelled := strings.CutPrefix(line, label)
		if !labelled {
			continue
		}
		word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		if n, err := strconv.ParseInt(word, 10, 64); err == nil && n < huge {
			return n
		}
	}
	return fallback
}
