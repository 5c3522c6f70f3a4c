package config

import (
	"cmp"
	"slices"
	"strings"
)

// maxCompared bounds the work on a word that is too long to be a slip of the hand.
const maxCompared = 80

// nearest returns the candidate that was most likely meant by word. The right name
// in the wrong table, or in none, counts as one slip.
func nearest(word string, candidates []string) string {
	word = strings.ToLower(word[:min(len(word), maxCompared)])
	distance := func(candidate string) int {
		return min(Edits(word, candidate), 1+2*Edits(lastName(word), lastName(candidate)))
	}
	// A name with no table is most likely from the largest table that has it.
	siblings := func(candidate string) (n int) {
		table, _, _ := strings.Cut(candidate, ".")
		for _, other := range candidates {
			if word == lastName(candidate) && strings.HasPrefix(other, table+".") {
				n++
			}
		}
		return n
	}
	return slices.MinFunc(candidates, func(a, b string) int {
		return cmp.Or(cmp.Compare(distance(a), distance(b)), cmp.Compare(siblings(b), siblings(a)), cmp.Compare(Edits(word, a), Edits(word, b)), cmp.Compare(a, b))
	})
}

func lastName(key string) string { return key[strings.LastIndexByte(key, '.')+1:] }

// Edits returns the Levenshtein distance.
func Edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
