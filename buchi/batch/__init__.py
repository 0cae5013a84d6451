"""Whole folders of models: manifests, workers, the cache and Dask. It may use `report` and what lies below that."""
