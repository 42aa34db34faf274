"""Critical constants and correlations of pure fluids."""
