"""Spreads batches over processes, on this machine or on a dask cluster."""
