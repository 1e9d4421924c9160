"""Run specs to records, locally or on Dask."""
