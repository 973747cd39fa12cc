"""How one strategy is run on one model, in this process or in another."""
