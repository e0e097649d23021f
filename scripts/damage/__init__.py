"""Kinds of damage to a table. They are made on its text, and share no code with the program's audit."""
