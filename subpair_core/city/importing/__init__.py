"""From users' files to a dataset. `importer.import_dataset` is the way in."""
