package assign

// listPage is the number of items on a page of a pagedList: about a megabyte.
const listPage = 1 << 14

// A pagedList grows a page at a time. Appending to one slice of millions would now and
// then copy it all, for too long to go without a look at the context.
type pagedList[T any] struct {
	pages [][]T
	len   int
}

func (l *pagedList[T]) push(item T) {
	if l.len%listPage == 0 {
		l.pages = append(l.pages, nil)
	}
	l.pages[l.len/listPage] = append(l.pages[l.len/listPage], item)
	l.len++
}

// at returns a pointer that holds until the next push.
func (l *pagedList[T]) at(i int) *T { return &l.pages[i/listPage][i%listPage] }
