"""One module per file format: text to substances and back."""
