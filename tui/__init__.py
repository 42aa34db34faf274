"""The app, the command line, and table and figure output."""
