"""Small screens that open over a pane."""
