"""The decomposition, one module a level: arrays in, a plan out, no I/O."""
