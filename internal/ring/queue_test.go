package ring

import (
	"runtime"
	"slices"
	"sync"
	"testing"
)

func drain(q *Queue[int]) (values []int) {
	q.Close()
	for v := 0; q.Pop(&v); {
		values = append(values, v)
	}
	return values
}

func TestFullQueueLosesAndCounts(t *testing.T) {
	newest, oldest := NewQueue[int](3), NewQueue[int](3)
	for v := range 5 {
		if got := newest.Push(&v); got != (v < 3) {
			t.Errorf("Push(%d) = %v", v, got)
		}
		oldest.PushOver(&v)
	}
	if got := drain(newest); !slices.Equal(got, []int{0, 1, 2}) || newest.Lost() != 2 {
		t.Errorf("Push kept %v and lost %d", got, newest.Lost())
	}
	if got := drain(oldest); !slices.Equal(got, []int{2, 3, 4}) || oldest.Lost() != 2 {
		t.Errorf("PushOver kept %v and lost %d", got, oldest.Lost())
	}
}

func TestQueueKeepsEachProducersOrderAndAccountsForAll(t *testing.T) {
	const producers, each = 4, 5000
	q := NewQueue[[2]int](64)
	var wg sync.WaitGroup
	for p := range producers {
		wg.Go(func() {
			for i := 1; i <= each; i++ {
				if !q.Push(&[2]int{p, i}) {
					runtime.Gosched()
				}
			}
		})
	}
	go func() { wg.Wait(); q.Close() }()
	var last [producers]int
	var popped uint64
	for v := [2]int{}; q.Pop(&v); popped++ {
		if v[1] <= last[v[0]] {
			t.Fatalf("producer %d: %d came after %d", v[0], v[1], last[v[0]])
		}
		last[v[0]] = v[1]
	}
	if popped+q.Lost() != producers*each {
		t.Errorf("%d popped and %d lost of %d", popped, q.Lost(), producers*each)
	}
}

func TestQueueTouchesOnlyAsManySlotsAsItsLongestBacklog(t *testing.T) {
	q := NewQueue[int](100)
	for v := range 1000 {
		if q.Push(&v); q.Len() == 3 {
			q.Pop(&v)
		}
	}
	if untouched := q.blocks[0][3:]; slices.Max(untouched) != 0 || !slices.Equal(drain(q), []int{998, 999}) {
		t.Errorf("slots %v", q.blocks[0])
	}
}
