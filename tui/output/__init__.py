"""Reports as text, files and figures."""
