// Package accuracy holds no product code, only the test that guards navd's accuracy.
// TestRecordings replays the real recordings in ../shared/data, scores them with
// ../shared/score, and prints each figure beside its recorded value and its target.
// Some cases alter a copy of the recording first, and most of those run only with -all.
//
// The cases and their recorded values are in recordings_test.go. A commit that
// changes a recorded value gives the reason.
package accuracy
