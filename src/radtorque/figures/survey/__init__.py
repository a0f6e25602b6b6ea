"""The survey's figures: a module each, whose `draw` takes the results that it shows."""
