"""Moving substances from one form to another, with the error stated."""
