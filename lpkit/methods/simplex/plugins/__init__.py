"""How pricing rules and ratio tests take part in the simplex. The rules are in `lpkit.rules`."""
