"""CALPHAD databases: their phases as Gibbs energy models, and the minimiser for them."""
