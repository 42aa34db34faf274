"""The `import` and `db` commands: reports of what was listed or changed in the store."""
