"""From tables of trips to a dataset. `importer.import_dataset` is the way in."""
