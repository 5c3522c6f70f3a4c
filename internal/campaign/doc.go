// Package campaign holds only tests. They play seeded runs of every kind of vehicle through
// the engine, with mixed faults, and judge how it recovers; and they run it for a whole day.
// docs/robustness.md has the definitions and the results.
package campaign
