"""Phase diagrams from the phases of a CALPHAD database."""
