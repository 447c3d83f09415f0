package resall

import (
	"fmt"

	"github.com/resall/resall/internal/memory"
)

// memoryError returns the error for input on which a task needs more memory than is available.
func memoryError(field, value, task string, need, available int64) *InputError {
	return invalidArgument(field, value, fmt.Sprintf("%s needs about %s of memory, and %s is available", task, memory.Format(need), memory.Format(available)))
}
