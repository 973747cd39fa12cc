"""Where the simplex starts: from a crash basis, a user's basis, or one that sifting has found."""
