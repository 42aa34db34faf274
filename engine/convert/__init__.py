"""Converting substances from one polynomial form or file format to another, with the error stated."""
