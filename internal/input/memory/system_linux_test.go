package memory

import (
	"testing"
	"testing/fstest"
)

func TestKernelRoom(t *testing.T) {
	const (
		status  = "VmPeak:\t 9 kB\nVmSize:\t    3 kB\nVmData:\t    1 kB\n"
		machine = "MemTotal:  900 kB\nMemAvailable:   100 kB\nSwapFree:   10 kB\n"
	)
	h := heap{used: 1, free: 20, released: 300}
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no files": {nil, unknown},
		"no limits": {map[string]string{
			"proc/self/limits":                           "Max address space   unlimited   unlimited   bytes\n",
			"proc/self/cgroup":                           "4:memory:/\n0::/\n",
			"sys/fs/cgroup/memory.max":                   "max\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, unknown},
		"memory and swap": {map[string]string{"proc/meminfo": machine}, 110*1024 + 20},
		"address space": {map[string]string{
			"proc/meminfo": machine, "proc/self/status": status,
			"proc/self/limits": "Max data size   unlimited   unlimited   bytes\nMax address space   8192   unlimited   bytes\n",
		}, 5*1024 + 320},
		"data": {map[string]string{"proc/self/status": status, "proc/self/limits": "Max data size   4096   8192   bytes\n"}, 3*1024 + 320},
		"a parent group with cached files and some swap": {map[string]string{
			"proc/meminfo": machine, "proc/self/cgroup": "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":    "90000\n",
			"sys/fs/cgroup/a/memory.max":      "9000\n",
			"sys/fs/cgroup/a/memory.current":  "4000\n",
			"sys/fs/cgroup/a/memory.stat":     "anon 3000\ninactive_file 600\nactive_file 100\nslab_reclaimable 30\nslab_unreclaimable 7\n",
			"sys/fs/cgroup/a/memory.swap.max": "5\n",
		}, 5755},
		"a container of version 1": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/\n4:blkio,memory:/docker/1f\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "4000\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 600\n",
		}, 5620},
	} {
		files := fstest.MapFS{}
		for name, text := range c.files {
			files[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (kernel{files}).room(h); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
