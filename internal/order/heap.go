package order

// A Heap yields the item of least key first; that item is at index 0.
type Heap []Item

// Push adds an item.
func (q *Heap) Push(it Item) {
	h := append(*q, it)
	at := len(h) - 1
	for ; at > 0 && it.Key < h[(at-1)/2].Key; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at] = it
	*q = h
}

// Pop removes and returns the least item. There must be one.
func (q *Heap) Pop() Item {
	h := *q
	top, last := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	*q = h
	if len(h) == 0 {
		return top
	}
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1].Key < h[child].Key {
			child++
		}
		if last.Key <= h[child].Key {
			break
		}
		h[at] = h[child]
		at = child
	}
	h[at] = last
	return top
}
