"""The record type, the store, table layouts as typed data, and baselines."""
