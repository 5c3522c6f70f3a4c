package ring

import (
	"runtime"
	"testing"
)

func TestLatestGivesTheNewestOnce(t *testing.T) {
	var l Latest[int]
	if l.Take() != nil || l.Newest() != 0 {
		t.Fatal("a value before any Put")
	}
	l.Put(new(1))
	l.Put(new(2))
	held := l.Take()
	if held == nil || *held != 2 || l.Take() != nil || l.Newest() != 2 {
		t.Fatal("want 2, once from Take and again from Newest")
	}
	for v := 3; v < 9; v++ {
		l.Put(&v)
	}
	if *held != 2 {
		t.Errorf("the writer changed the reader's value to %d", *held)
	}
	if got := l.Newest(); got != 8 {
		t.Errorf("Newest = %d, want 8", got)
	}
}

func TestLatestIsNeverTornOrStale(t *testing.T) {
	const final = 20000
	var l Latest[[2]int]
	go func() {
		for i := 1; i <= final; i++ {
			l.Put(&[2]int{i, -i})
		}
	}()
	for last := 0; last < final; runtime.Gosched() {
		if v := l.Take(); v != nil {
			if v[0] <= last || v[1] != -v[0] {
				t.Fatalf("took %v after %d", *v, last)
			}
			last = v[0]
		}
	}
}
