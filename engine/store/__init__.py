"""The sources of data, and finding substances in them by name, formula or elements."""
