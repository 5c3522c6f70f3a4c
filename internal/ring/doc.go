// Package ring holds buffers of fixed size, which allocate nothing once made. Queue
// and Latest pass values between goroutines without ever making the sender wait.
package ring
