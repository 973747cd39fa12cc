"""The interior point method step by step, recorded from the solver."""
