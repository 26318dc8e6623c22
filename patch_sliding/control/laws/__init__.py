"""Control laws. Each turns what is observed into a velocity or a force."""
