package resall

// A queue is a binary heap that yields the least key first. Unlike
// container/heap it does not allocate for each item.
type queue []keyed

func (q *queue) push(it keyed) {
	h := append(*q, it)
	at := len(h) - 1
	for ; at > 0 && it.key < h[(at-1)/2].key; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at], *q = it, h
}

func (q *queue) pop() keyed {
	h := *q
	top, last := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	if *q = h; len(h) == 0 {
		return top
	}
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if last.key <= h[child].key {
			break
		}
		h[at], at = h[child], child
	}
	h[at] = last
	return top
}
