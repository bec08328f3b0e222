"""Kernels that work on several cells at once, in the processor's vector registers."""
