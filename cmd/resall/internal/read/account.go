package read

// An Account says what was read, and what the user should check. Posing and reporting add to it.
type Account struct {
	Facts   []Fact
	Notices []string
}

// A Fact is a line of an account.
type Fact struct{ Label, Text string }

// Say adds a fact.
func (a *Account) Say(label, text string) { a.Facts = append(a.Facts, Fact{label, text}) }
