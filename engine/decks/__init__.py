"""Input decks of NASA CEA (RP-1311, part II): reading them, solving them, and output in its layout."""
