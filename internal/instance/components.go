package instance

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/work"
)

// A Pool lists the resources that offer a kind of capacity and the demands that accept it. Neither list repeats an
// index.
type Pool struct{ Resources, Demands []int }

// A Component is demands and resources that share nothing with the others. In it, a group is the resources that the
// same demand accepts, and a class is the demand that accepts the same groups.
type Component struct {
	Resources, Demands []Member // in ascending order
	Accepts            [][]int  // the groups of each class, those with the fewest users first
	Users              [][]int  // the classes of each group
}

// Shared reports whether several classes accept a group.
func (c *Component) Shared(group int) bool { return len(c.Users[group]) > 1 }

// A Member is a resource with its group, or a demand with its class.
type Member struct{ Index, Node int }

// Split returns the components, given the numbers of resources and demands. A demand in no pool accepts every resource,
// and a resource that no demand accepts is in no component. It reports false if the classes accept more than most
// groups between them, or if m has stopped.
func Split(m *work.Meter, pools []Pool, resources, demands, most int) ([]Component, bool) {
	offering, accepting := make([][]int, len(pools)), make([][]int, len(pools))
	for i, pool := range pools {
		offering[i], accepting[i] = pool.Resources, pool.Demands
	}
	// Elements that are in the same pools are alike. Sorts of them that differ to no effect are merged afterwards.
	resourceSort, resourceSorts := partition(m, resources, offering)
	demandSort, demandSorts := partition(m, demands, accepting)
	offering = relabelled(m, offering, resourceSort, resourceSorts)
	named := transposed(m, relabelled(m, accepting, demandSort, demandSorts), demandSorts)
	accepts, ok := unions(m, named, offering, resourceSorts, most)
	if !ok {
		return nil, false
	}
	group, groups := partition(m, resourceSorts, accepts)
	class, classes := partition(m, demandSorts, transposed(m, accepts, resourceSorts))
	byClass := make([][]int, classes)
	for sort, own := range relabelled(m, accepts, group, groups) {
		byClass[class[sort]] = own
	}
	if m.Err() != nil {
		return nil, false
	}
	components, groupAt, classAt := connect(m, byClass, transposed(m, byClass, groups))
	for i := 0; i < resources && m.Spend(4); i++ {
		if at := groupAt[group[resourceSort[i]]]; at.component >= 0 {
			components[at.component].Resources = append(components[at.component].Resources, Member{i, at.node})
		}
	}
	for j := 0; j < demands && m.Spend(4); j++ {
		at := classAt[class[demandSort[j]]]
		components[at.component].Demands = append(components[at.component].Demands, Member{j, at.node})
	}
	return components, m.Err() == nil
}

// partition labels n elements so that two have the same label exactly when they are in the same sets. The labels are
// numbered from 0 in order of first use, and it returns how many there are.
func partition(m *work.Meter, n int, sets [][]int) (labels []int, count int) {
	type split struct {
		by   int // the last set that split a label, counted from 1
		into int // the label of the elements within that set
	}
	labels, splits := make([]int, n), []split{{}}
	for i, set := range sets {
		for at := 0; at < len(set) && m.Spend(2); at++ {
			old := labels[set[at]]
			if splits[old].by != i+1 {
				splits = append(splits, split{})
				splits[old] = split{i + 1, len(splits) - 1}
			}
			labels[set[at]] = splits[old].into
		}
	}
	dense := make([]int, len(splits))
	for i, label := range labels {
		if dense[label] == 0 {
			count++
			dense[label] = count
		}
		labels[i] = dense[label] - 1
	}
	return labels, count
}

// relabelled returns the different labels in each set.
func relabelled(m *work.Meter, sets [][]int, labels []int, count int) [][]int {
	result, last := make([][]int, len(sets)), make([]int, count)
	for i, set := range sets {
		for at := 0; at < len(set) && m.Spend(2); at++ {
			if label := labels[set[at]]; last[label] != i+1 {
				last[label] = i + 1
				result[i] = append(result[i], label)
			}
		}
	}
	return result
}

// transposed returns the sets that hold each of n elements.
func transposed(m *work.Meter, sets [][]int, n int) [][]int {
	holders := make([][]int, n)
	for i := 0; i < len(sets) && m.Spend(4*len(sets[i])); i++ {
		for _, element := range sets[i] {
			holders[element] = append(holders[element], i)
		}
	}
	return holders
}

// unions returns for each list of sets their union, or all n elements if the list is empty. It reports false if the
// unions have more than most elements between them, or if m has stopped.
func unions(m *work.Meter, lists, sets [][]int, n, most int) ([][]int, bool) {
	result, last := make([][]int, len(lists)), make([]int, n)
	for i, list := range lists {
		for element := 0; element < n && len(list) == 0; element++ {
			result[i] = append(result[i], element)
		}
		for at := 0; at < len(list) && m.Spend(len(sets[list[at]])); at++ {
			for _, element := range sets[list[at]] {
				if last[element] != i+1 {
					last[element] = i + 1
					result[i] = append(result[i], element)
				}
			}
		}
		most -= len(result[i])
		if most < 0 {
			return nil, false
		}
	}
	return result, m.Err() == nil
}

// A place is a component, or -1 for none, and a group or a class in it.
type place struct{ component, node int }

// connect returns the components without their members, and the place of each group and class. It takes over the lists.
func connect(m *work.Meter, accepts, users [][]int) (components []Component, groupAt, classAt []place) {
	groupAt = slices.Repeat([]place{{component: -1}}, len(users))
	classAt = slices.Repeat([]place{{component: -1}}, len(accepts))
	var c Component
	// visit numbers the nodes of a list that are new to the component, and rewrites the list in those numbers.
	visit := func(list []int, at []place, lists [][]int, own *[][]int) {
		m.Spend(4 * len(list))
		for i, node := range list {
			if at[node].component < 0 {
				at[node] = place{len(components), len(*own)}
				*own = append(*own, lists[node])
			}
			list[i] = at[node].node
		}
	}
	for first := 0; first < len(accepts) && m.Spend(1); first++ {
		if classAt[first].component >= 0 {
			continue
		}
		c = Component{}
		visit([]int{first}, classAt, accepts, &c.Accepts)
		for class, group := 0, 0; class < len(c.Accepts); class++ {
			visit(c.Accepts[class], groupAt, users, &c.Users)
			for ; group < len(c.Users); group++ {
				visit(c.Users[group], classAt, accepts, &c.Accepts)
			}
		}
		for _, own := range c.Accepts {
			slices.SortFunc(own, func(a, b int) int { return cmp.Or(len(c.Users[a])-len(c.Users[b]), a-b) })
		}
		components = append(components, c)
	}
	return components, groupAt, classAt
}
