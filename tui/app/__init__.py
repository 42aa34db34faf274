"""The Textual app: one module per pane, on shared widgets."""
