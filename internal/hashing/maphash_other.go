//go:build !purego || go1.27

package hashing

const faultyMaphash = false
