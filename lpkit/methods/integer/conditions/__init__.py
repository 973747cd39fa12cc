"""Semi-continuous variables, special ordered sets and indicators."""
