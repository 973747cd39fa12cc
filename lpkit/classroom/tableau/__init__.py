"""A basis as a course writes it: the tableau, the dictionary and the revised form."""
