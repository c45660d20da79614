"""The limit states and their loads. Importing one registers it, so that a study file can name it."""
