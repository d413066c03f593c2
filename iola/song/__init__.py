"""The YAML song format: model, load and check."""
