"""The transportation tableau and the network simplex, as views of the stepper."""
