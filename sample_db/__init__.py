"""The bundled sources, as readable TOML, with their licences."""
