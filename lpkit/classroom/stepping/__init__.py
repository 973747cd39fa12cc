"""The stepper: the solver's own simplex, paused after each pivot."""
