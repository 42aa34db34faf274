"""The rules, with a module for each subject. `catalog.py` lists them."""
